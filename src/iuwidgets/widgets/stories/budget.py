from ..frame.story import Challenge, Goal, Guess, Step, Story

_ERROR = "Root mean squared error"

STORY = Story(
    question="More computing, or more data?",
    sliders=("size", "replications"),
    cover=(0, {}),
    steps=(
        Step(
            "Three errors",
            """A study of the car park has 100 observations of each input and 100 replications. Its
            squared error is the sum of three parts, drawn here against the amount of data.""",
            charts=1,
            figures=(_ERROR,),
        ),
        Step(
            "Buy computing",
            """The vertical line is this study. Replications lower the flat line, simulation noise.
            More data move the study to the right, down the other two parts.""",
            controls=("replications",),
            charts=1,
            figures=(_ERROR,),
            guess=Guess(
                "How far will 1,000 times the replications cut the error?",
                ("By 97%", "By half", "By 5%"),
                2,
                """Noise was under a tenth of the budget, and the sum hardly moves at the vertical
                line. Work on the highest part first.""",
                {"replications": 100_000},
            ),
        ),
        Step(
            "Buy data",
            """Input variance falls as 1/m. Squared bias falls as 1/m², so it matters only when data
            are very few. Move the observations up until the noise is the highest part: then
            computing is the better buy.""",
            {"replications": 100, "size": 400},
            controls=("size",),
            charts=1,
        ),
        Step(
            "Which data?",
            """You want to halve the input uncertainty. A counter at the gate records arrivals for
            nothing, but timing the stays takes work.""",
            {"size": 100},
            controls=("target",),
            charts=1,
            figures=(_ERROR,),
            guess=Guess(
                "How much more arrival data would do it alone?",
                ("4 times", "16 times", "No amount"),
                2,
                """The stays hold half of the variance, so with arrival data alone the uncertainty
                levels off at about 70% of today's. Halving takes four times the data on *both*.""",
                charts=2,
            ),
        ),
        Step(
            "A call centre's budget",
            """Here a replication is a whole day of calls, and the study has ten days of data. The
            same picture says where its next hour of work should go. Change the staffing, and see
            whether the advice changes.""",
            {"scenario": "call_centre", "staffing": "constant"},
            controls=("staffing",),
        ),
        Step(
            "Challenge: spend wisely",
            "Back in the car park, both observations and replications are rationed.",
            {"scenario": "mm_infinity"},
            controls=("size", "replications"),
            challenge=Challenge(
                (
                    Goal("An error of 0.3 or less", _ERROR, at_most=0.3),
                    Goal("At most 1,000 observations", "size", at_most=1000),
                    Goal("At most 200 replications", "replications", at_most=200),
                ),
                {"size": 900, "replications": 200},
                """It took about nine times the data, and only twice the computing. Once a part has
                been cut, another becomes worth cutting.""",
            ),
        ),
    ),
    reading={
        "Three errors, two remedies": """
            A simulation's mean squared error is the sum of three parts. *Simulation noise* comes
            from making only n runs, and falls as 1/n. *Input variance* comes from estimating the
            inputs from only m observations, and falls as 1/m. *Squared bias* is the error that
            would remain after averaging over many data sets, and falls as 1/m². Computing reduces
            the first part, and only data reduce the other two.""",
        "How to read the budget": """
            Both axes of the first chart are logarithmic, so each part is nearly a straight line:
            flat for noise, falling for input variance, and falling twice as steeply for squared
            bias. The thick line is their sum.

            The second chart is the planner. It shows the input uncertainty that would remain with
            more data on one input, or on everything. Where a curve meets the target, you have
            enough.""",
    },
)
