from ..frame.story import Challenge, Goal, Guess, Step, Story

STORY = Story(
    question="Can fair estimates give an unfair answer?",
    sliders=("size", "width"),
    cover=(0, {"view": "curve", "size": 10}),
    steps=(
        Step(
            "From an estimate to an answer",
            """A queue's mean service time is estimated from ten customers, and is right on average.
            The curve turns any estimate, along the bottom, into the simulation's answer: the mean
            number in the system.""",
            {"view": "curve", "size": 10},
            charts=1,
            figures=("Truth",),
            rewound=True,
        ),
        Step(
            "Twelve studies",
            """Twelve studies each make their own estimate. Some are too low and some too high, and
            together they average the true service time, 1. Each is about to go through the
            curve.""",
            charts=1,
            figures=("Truth",),
            rewound=True,
            guess=Guess(
                "On average, their answers will be…",
                ("Too low", "Right", "Too high"),
                2,
                """Watch each one go. A high estimate lands on the steep part, and goes far up. A
                low one lands on the flat part, and hardly drops. The errors do not cancel, and what
                is left is *bias*.""",
            ),
        ),
        Step(
            "What is to blame?",
            """The bars show two estimates that are equally far out. The high one raises the answer
            by more than the low one lowers it.""",
            guess=Guess(
                "How much bias is left if the curve is made straight?",
                ("All of it", "About half", "None"),
                2,
                """The estimates are as noisy as ever, but now their errors cancel. Move the bend
                back, and watch the gap open.""",
                {"bend": 0},
            ),
            controls=("bend",),
        ),
        Step(
            "More data",
            """The bend is back, and the bias is 0.18. Four times the observations would make the
            estimates half as spread out.""",
            {"bend": 1},
            controls=("size",),
            guess=Guess(
                "What happens to the bias?",
                ("It stays", "It halves", "It falls to a quarter"),
                2,
                """Close up, any curve is nearly straight. The bias is about half the curvature
                times the *variance* of the estimate, so it falls as 1/m, faster than the
                spread.""",
                {"size": 40},
            ),
        ),
        Step(
            "Measuring the bend",
            """A real study has one estimate, and cannot see the curve. So it simulates at a few
            points on both sides, called a *design*, and fits a parabola. Take away its slope, and
            its height one standard error out is the bias.""",
            {"view": "design", "size": 10},
            controls=("width",),
            guess=Guess(
                "Halve the design's width. The noise in the estimated bias…",
                ("Halves", "Doubles", "Grows fourfold"),
                2,
                """Half as far out there is a quarter of the bend to see, through the same noise. It
                would take 16 times the replications to make up for that.""",
                {"width": 0.3},
            ),
        ),
        Step(
            "A test, with every input",
            """With two inputs the curve is a surface and the design a pattern on it. The test asks
            if the bias differs from zero. Its *power* is its chance of finding one big enough to
            matter.""",
            {"view": "test", "size": 40, "width": 0.6},
            controls=("width",),
            charts=2,
            figures=("Estimated bias", "True bias", "Power", "Lack of fit (p)"),
            guess=Guess(
                "Wide designs are less noisy. Is there a catch at a width of 3?",
                ("No", "The power falls", "A quadratic stops fitting"),
                2,
                """The lack-of-fit p-value is tiny: so far out, the response is no quadratic, and
                the estimate cannot be trusted. It lands near the true bias here by luck, since this
                error cancels that of measuring at the estimated inputs.""",
                {"width": 3},
                charts=3,
            ),
        ),
        Step(
            "Challenge: not too narrow, not too wide",
            "With 40 observations the bend is slight. Measure it well on a small budget.",
            {"view": "design", "width": 0.6},
            controls=("width", "replications"),
            challenge=Challenge(
                (
                    Goal("Noise of 0.01 or less", "Its noise (s.e.)", at_most=0.01),
                    Goal("A quadratic fits: p of 0.05 or more", "Lack of fit (p)", at_least=0.05),
                    Goal("At most 20 replications a point", "replications", at_most=20),
                ),
                {"width": 1.5},
                "Width is free and replications are not. Go as wide as a quadratic still fits.",
            ),
        ),
    ),
    reading={
        "Where bias comes from": """
            This queue has one server and room for ten customers. As it gets busier, congestion
            grows faster and faster. So overestimating the load adds more to the answer than
            underestimating it takes away, and the answer is too high on average, by roughly half of
            the curvature times the variance of the estimates.""",
        "How to read the full test": """
            The first chart shows the design's points on contours of the fitted response. The cross
            marks the true inputs, which a real study never knows.

            The second shows the bias from curvature, and a total that adds the estimates' own
            slight bias. In the grey band, a bias is too small to matter. The narrow intervals allow
            only for simulation noise, and can miss the true bias, because the curvature is measured
            at the estimates and not at the cross. The honest one allows for that too.

            The third shows the choice of width. A narrow design is noisy, and a wide one reaches
            places where a quadratic no longer fits.""",
    },
)
