from ..frame.story import Challenge, Goal, Guess, Step, Story

_MEANS = ("Recorded days", "The model")
_APART = "Intervals outside the band"

STORY = Story(
    question="Does the model match the real system?",
    sliders=("days",),
    cover=(0, {}),
    steps=(
        Step(
            "A hospital, and its model",
            """A synthetic hospital has recorded how many patients it held, hour by hour, for 30
            days. Beside them is the textbook's model: it starts each day empty, and every stay is
            drawn from one exponential distribution.""",
            charts=1,
            figures=_MEANS,
        ),
        Step(
            "The two disagree",
            """The model's rates and its mean stay were all fitted to these very days. Perhaps 30
            days are too few, and this is input uncertainty again.""",
            controls=("days",),
            charts=1,
            figures=_MEANS,
            guess=Guess(
                "Will 100 days of data close the gap?",
                ("Yes", "Halfway", "No"),
                2,
                """The model has the wrong *form*, which no data can cure and no honest interval
                allows for. It is worst at midnight, when it throws everyone out.""",
                {"days": 100},
            ),
        ),
        Step(
            "Let people stay the night",
            """The repair is to start each day with the patients that the day before left behind.
            That will make the mean over the whole day almost exactly right.""",
            {"days": 30},
            controls=("carry_over",),
            charts=1,
            figures=(*_MEANS, _APART),
            guess=Guess(
                "How many of the 24 hours will then be right?",
                ("Nearly all", "Hardly any"),
                1,
                """The mean over the day depends only on the arrivals and the *mean* stay, so it
                can be right while almost every hour is wrong. A roster made from this model would
                put staff at the wrong times.""",
                {"carry_over": True},
            ),
        ),
        Step(
            "Stays as they really are",
            """In the records, how long people stay depends on when they arrive, and the stays are
            far from exponential. With both repairs, the model is inside the band. Switch each off
            to see its part.""",
            {"by_time": True, "shape": True},
            controls=("by_time", "shape"),
            charts=1,
            figures=(*_MEANS, _APART),
        ),
        Step(
            "Good days and bad days",
            """The average day now matches. The second chart has a dot for each day, and a box round
            the middle eight in ten. The real days are more spread out than the model's.""",
            controls=("busyness",),
            guess=Guess(
                "What will letting some days be busier do to the hourly means?",
                ("Raise them", "Almost nothing"),
                1,
                """Nobody waits here, so busy and quiet days cancel in the mean. But the dots now
                spread as the real ones do, and it is the worst days that fill a hospital.""",
                {"busyness": True},
            ),
        ),
        Step(
            "Challenge: repair a help line",
            """A new system, and every repair is off again. The model's waits are far too long. The
            sentence under the charts has clues.""",
            {
                "system": "help_line",
                **dict.fromkeys(("carry_over", "by_time", "shape", "busyness"), False),
            },
            controls=("carry_over", "by_time", "patience", "shape", "busyness"),
            challenge=Challenge(
                (
                    Goal("The check passes: p of 0.05 or more", "Check (p)", at_least=0.05),
                    Goal("At most 2 intervals outside the band", _APART, at_most=2),
                    Goal("At least 30 days", "days", at_least=30),
                ),
                {"patience": True, "shape": True, "busyness": True},
                """Callers who give up shorten the waits, and busy days lengthen them. One error can
                hide another, so check again after every repair.""",
            ),
        ),
    ),
    reading={
        "Why check a model": """
            An honest interval allows for simulation noise and for estimated inputs, and takes the
            model's form on trust. The recorded days can test that form: run the model on inputs
            fitted to them, and see whether it gives back what happened. A model that passes may
            still be wrong in a way that these days, or this measure, cannot show.""",
        "How to read the comparison": """
            The first chart sets the model's hourly mean against the recorded days, their mean and
            its band. The second has a dot for each recorded and each simulated day. **Check (p)**
            tests the daily mean, and a value under 0.05 counts against the model.

            With a switch off, the model assumes what the textbook does. With it on, it takes what
            the data show.""",
    },
)
