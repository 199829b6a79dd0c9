from ..frame.story import Challenge, Goal, Guess, Step, Story

_ERROR = "Error δ, piecewise"

STORY = Story(
    question="How many pieces should an arrival rate have?",
    sliders=("days", "pieces"),
    cover=(0, {"placement": "equal", "pieces": 10}),
    steps=(
        Step(
            "Cutting up the day",
            """The dots are 15 days of arrivals, and the dashed curve is the true rate behind them.
            A simple fit cuts the day into pieces, and gives each the average rate seen in it.""",
            {"placement": "equal", "pieces": 4, "detail": "tries"},
            charts=1,
            figures=("Arrivals", "Pieces"),
        ),
        Step(
            "Keeping score",
            """The error δ is the area between the fit and the truth: the arrivals that it puts at
            the wrong time each day. Try a few numbers of pieces, and each leaves a dot on the
            second chart.""",
            keep=("tried",),
            controls=("pieces",),
            guess=Guess(
                "Of 1 to 48 pieces, which has the least error?",
                ("About 5", "About 20", "48: the more the better"),
                1,
                """The error falls steeply, levels out, and then creeps up again. Two different
                faults are at work, one on each side of the valley.""",
                {"detail": "tradeoff", "pieces": 21},
            ),
        ),
        Step(
            "Too few: bias",
            """Here 100 different data sets are each fitted with 4 pieces. The fits agree with each
            other, and all miss the peak in the same way. An error that every data set shares is
            *bias*.""",
            {"pieces": 4, "draws": 100},
            controls=("days",),
            guess=Guess(
                "What will 100 days of data, in place of 15, do to the error?",
                ("More than halve it", "Almost nothing"),
                1,
                """The fits now agree even more closely, on the same wrong shape. Data cannot cure
                bias.""",
                {"days": 100},
            ),
        ),
        Step(
            "Too many: variance",
            """With 48 pieces the fits are right on average. But each piece holds few arrivals, so
            its height jumps about from one data set to the next. That is *variance*.""",
            {"pieces": 48, "days": 15},
            controls=("days",),
            guess=Guess(
                "And what will 100 days do to this error?",
                ("More than halve it", "Almost nothing"),
                0,
                """Data do cure variance. So the more days you have, the more pieces you can
                afford.""",
                {"days": 100},
            ),
        ),
        Step(
            "Let the data place the cuts",
            """Pieces need not be equal. With the pieces set to 0, the fit cuts only where the
            counts show a real change, called a *change point*. This rate has true jumps, and five
            pieces find them. Try it on other rates.""",
            {
                "shape": "steps",
                "placement": "changes",
                "pieces": 0,
                "days": 15,
                "draws": 0,
                "detail": "error",
            },
            controls=("shape", "Draw new data"),
        ),
        Step(
            "Challenge: place them yourself",
            "Drag the handles along the top of the chart. Where do pieces need to be narrow?",
            {"shape": "peak", "placement": "equal", "pieces": 8},
            controls=("Add a breakpoint",),
            challenge=Challenge(
                (
                    Goal("An error δ of 12 or less", _ERROR, at_most=12),
                    Goal("At most 8 pieces", "Pieces", at_most=8),
                    Goal("The afternoon peak", "shape", equals="peak"),
                ),
                {"breakpoints": (6, 9, 12, 13.5, 16.5, 19, 22)},
                "Narrow pieces belong where the rate is steep, and not where it is merely high.",
            ),
        ),
    ),
    reading={
        "Too few pieces, or too many": """
            Wide pieces flatten the peaks. They would do so for any data set, however large, and an
            error that persists like this is *bias*. Narrow pieces hold few arrivals each, so their
            heights jump about from one data set to the next. That error is *variance*. Adding
            pieces trades bias for variance, and the best number lies between the extremes. It grows
            as you observe more days.""",
        "How to read the fit": """
            The dots are the data, averaged over half-hours. The dashed curve is the true rate, and
            the steps are the fit. The shaded band is a 95% interval for each piece's average; it
            shows variance but not bias.

            **Draw 100 more** fits 100 fresh data sets. The spread of those faint fits is variance,
            and the gap between their mean and the truth is bias.""",
    },
)
