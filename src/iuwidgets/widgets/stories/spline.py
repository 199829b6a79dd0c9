from ..frame.story import Challenge, Goal, Guess, Step, Story

STORY = Story(
    question="How smooth should an arrival rate be?",
    sliders=("days", "penalty"),
    cover=(1, {"detail": "components", "n_basis": 16}),
    steps=(
        Step(
            "A rate without steps",
            """Real demand rarely jumps on the hour, but rises and falls smoothly. A *spline* fits a
            smooth curve to the dots, which are 15 days of arrivals from the dashed rate.""",
            charts=1,
            figures=("Arrivals", "Spline's degrees of freedom"),
        ),
        Step(
            "A sum of bumps",
            """The curve is 46 overlapping bumps, called *B-splines*, added together. Fitting it
            means choosing the height of each.""",
            {"detail": "components"},
            guess=Guess(
                "If the heights may follow the data freely, is the fit closer to the truth?",
                ("Closer", "Further away"),
                1,
                """It is closer to the dots, and so copies their accidents. Other days would give
                other wiggles: this is variance. To stop it, the fit is made to pay a *penalty* for
                bending.""",
                {"penalty": 1e-4},
            ),
        ),
        Step(
            "A price on bending",
            """Drag the penalty up a little, and the wiggles go. The *degrees of freedom* say how
            many free numbers the curve is still worth.""",
            {"detail": "tries"},
            keep=("tried",),
            controls=("penalty",),
            guess=Guess(
                "What is left when bending costs a fortune?",
                ("The true rate", "One smooth hump", "Nearly a straight line"),
                2,
                """The real peak is ironed out too: this is bias. The penalty does the job that the
                number of pieces did, and the best one lies in the same kind of valley.""",
                {"penalty": 1e4, "detail": "tradeoff"},
            ),
        ),
        Step(
            "Choosing without the truth",
            """That valley was drawn from the truth, which you never have. The score in the second
            chart uses the data alone: it rewards a close fit and charges for freedom. The penalty
            "auto" is its lowest point.""",
            {"penalty": 1, "detail": "criterion"},
            controls=("Draw new data",),
            guess=Guess(
                "With 100 bumps in place of 46, how wiggly is the curve?",
                ("Twice as wiggly", "About the same"),
                1,
                """The bumps are half as wide, and their sum is the same. Once there are enough of
                them, the penalty alone decides how smooth the curve is.""",
                {"n_basis": 100, "detail": "components"},
            ),
        ),
        Step(
            "Splines against pieces",
            "On this smooth rate the spline's error is less than half that of the piecewise fit.",
            {"n_basis": 46, "piecewise": True, "detail": "error"},
            controls=("shape",),
            figures=("Error δ, piecewise", "Error δ, spline"),
            guess=Guess(
                "Which wins when the true rate has jumps?",
                ("The spline", "The pieces"),
                1,
                """A spline rounds off every real jump. Neither is better everywhere, so on real
                data compare them on days that they have not seen.""",
                {"shape": "steps"},
            ),
        ),
        Step(
            "Challenge: beat the automatic choice",
            "You can see the truth, and the score cannot. Find a better penalty than its choice.",
            {"shape": "peak", "piecewise": False, "detail": "tries"},
            controls=("penalty",),
            challenge=Challenge(
                (
                    Goal("An error δ of 5 or less", "Error δ, spline", at_most=5),
                    Goal("At most 15 days", "days", at_most=15),
                    Goal("The afternoon peak", "shape", equals="peak"),
                ),
                {"penalty": 5},
                """Even with the truth in view you gain little. The valley is wide, and the data
                alone land in it.""",
            ),
        ),
    ),
    reading={
        "A price on bending": """
            A spline is a smooth curve made by adding up overlapping bumps. With enough of them it
            could follow every accident in the data, so the fit pays a *penalty* for bending. A
            small penalty gives a wiggly curve that changes with every data set: variance. A large
            one irons out real peaks: bias. The data can choose it, through a score that rewards a
            close fit and charges for flexibility.""",
        "How to read the spline": """
            The dots are the data, the dashed curve is the true rate, and the spline has a 95% band.
            The error δ is the area between spline and truth. The *degrees of freedom* are 2 for a
            straight line, and up to the number of B-splines with no penalty. **Second chart** can
            show the bumps, or the score for each penalty, where lower is better.""",
    },
)
