from ..frame.story import Challenge, Goal, Guess, Step, Story

_ERRORS = ("Simulation noise (s.d.)", "Input uncertainty (s.d.)")

STORY = Story(
    question="Which input is to blame?",
    sliders=("size", "replications"),
    cover=(1, {}),
    steps=(
        Step(
            "Five numbers, all estimated",
            """Customers visit a hall at a different rate in each of four hours, and we want the
            mean number inside. The four rates and the mean length of a visit, the *service time*,
            are estimated from ten days, so each is a little wrong.""",
            {"view": "answer"},
            figures=("Usual interval", "Truth"),
        ),
        Step(
            "How far out could the answer be?",
            """With the truth in hand we can cheat: collect ten new days, 100 times over, and pile
            up the answers. The pile's spread is the *input uncertainty*. A real study has to find
            it from one data set.""",
            {"view": "pile"},
            figures=("Truth",),
        ),
        Step(
            "Standard error times slope",
            """An input matters if it is poorly known *and* the answer reacts to it. So multiply its
            standard error by the answer's slope, and square. These *contributions* add up to the
            input variance, and the bars show their shares.""",
            {"view": "intervals"},
            controls=("size", "Draw new data"),
            figures=_ERRORS,
            guess=Guess(
                "What will 40 days, in place of 10, do to the shares?",
                ("Even them out", "Leave them alone"),
                1,
                """The input uncertainty halves, but every input gained alike. The service time
                keeps half of the variance, and the busy second hour leads the rates.""",
                {"size": 40},
            ),
        ),
        Step(
            "Or resample",
            """The *bootstrap* needs no slopes. It treats the data as if they were the truth, and
            repeats the study on data drawn from them. It gives nearly the same total, 0.09, but no
            shares.""",
            {"size": 10, "method": "bootstrap"},
            controls=("method",),
            figures=_ERRORS,
        ),
        Step(
            "A call centre",
            """Now there is a queue: the same agents work all day, and this is the evening peak.
            Set **Callers give up** to watch some leave it. The answer is the mean wait, from the
            call length and a rate for each part of the day.""",
            {"scenario": "call_centre", "staffing": "constant", "view": "system"},
            controls=("patience",),
            guess=Guess(
                "If nobody gives up, which input causes most of the uncertainty?",
                ("The call length", "The evening's rate", "The night's rate"),
                1,
                """In the evening the agents are at full stretch, so a few more calls add a great
                deal of waiting. At night they would change nothing.""",
                {"view": "intervals"},
            ),
        ),
        Step(
            "Change the decision",
            """Suppose that the staffing follows the demand, so that agents are about equally busy
            at every hour. The data are just the same.""",
            controls=("staffing",),
            figures=_ERRORS,
            guess=Guess(
                "Which input leads now?",
                ("The call length", "The evening's rate", "The night's rate"),
                2,
                """Waits fall to seconds, and the evening no longer matters. The night's rate rests
                on few calls, and its small team has no slack. Which data are worth collecting
                depends on the decision that you are studying.""",
                {"staffing": "proportional"},
            ),
        ),
        Step(
            "Challenge: three times as sure",
            """Back in the hall, ten days gave an input uncertainty of 0.09. Work out the days that
            you need before you move the slider.""",
            {"scenario": "mt_m_infinity"},
            controls=("size",),
            figures=_ERRORS,
            challenge=Challenge(
                (
                    Goal("An input uncertainty of 0.03 or less", _ERRORS[1], at_most=0.03),
                    Goal("No more days than it takes", "size", at_most=120),
                ),
                {"size": 100},
                "It falls as 1/√m, so a third of the error takes about nine times the data.",
            ),
        ),
    ),
    reading={
        "Where input uncertainty comes from": """
            Other days would have given other estimates, and so another answer. An input's part in
            that variation depends on how poorly it is known, and on how strongly the answer reacts
            to it. The Taylor method measures the slopes by simulation. The mean-variance method
            and the bootstrap resample the data instead, and the three should roughly agree.""",
        "How to read the charts": """
            The first chart has three 95% intervals around one estimate. The usual one allows only
            for the noise of a finite simulation, and the honest one adds input uncertainty. The
            dashed line is the truth, which even an honest interval misses for about one data set
            in twenty.

            The second chart gives each input its share of the input variance. The longest bar shows
            where better data would help most.""",
    },
)
