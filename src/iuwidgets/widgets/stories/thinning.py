from ..frame.story import Challenge, Goal, Guess, Step, Story

STORY = Story(
    question="How does a rate become arrivals?",
    sliders=("shape", "majoriser", "pieces"),
    cover=(0, {}),
    steps=(
        Step(
            "Make too many, then discard some",
            """A simulation needs arrival times, and all it has is a rate that changes through the
            day. *Thinning* scatters *candidates* at random, at a steady rate that is too high, and
            throws some away.""",
            charts=1,
            figures=("Candidates", "Arrivals", "Efficiency"),
        ),
        Step(
            "Keep or thin?",
            """Each candidate gets a random height under the top line, the *majoriser*. If it falls
            under the rate too, it becomes an arrival. Decide for the ringed one, and press **Step**
            for the verdict. Go on for a few more.""",
            {"vote": True},
            charts=1,
            figures=("Candidates",),
        ),
        Step(
            "Does it work?",
            """Where the rate is twice as high, twice as many survive. One day is too noisy to show
            that, so the second chart averages 400, and its dots follow the rate. But most
            candidates are wasted.""",
            {"vote": False},
            controls=("majoriser", "Draw a new day"),
            figures=("Efficiency", "Mean of 400 days"),
            guess=Guess(
                "A majoriser that hugs the rate makes fewer candidates. And arrivals?",
                ("Fewer", "As many", "More"),
                1,
                """Only the space above the rate has gone, and nothing there was ever kept. The
                majoriser changes the effort, and never the result.""",
                {"majoriser": "linear"},
            ),
        ),
        Step(
            "A tempting shortcut",
            """Why not draw each gap at whatever the rate was at the last arrival? That comes to
            judging each candidate by that old rate. Try it on a quiet night followed by a midday
            rush.""",
            {"shape": "night", "majoriser": "constant"},
            controls=("method",),
            figures=("Expected", "Mean of 400 days"),
            guess=Guess(
                "What will the shortcut do to the rush?",
                ("Get it right", "Start it early", "Start it late"),
                2,
                """After an arrival in the night it goes on using the night's rate, and can sleep
                through the whole rush. A single day would not prove it wrong, so always check a
                generator on many.""",
                {"method": "mistake"},
            ),
        ),
        Step(
            "Challenge: waste little",
            "A narrow spike forces a flat majoriser up for the whole day. Choose a closer one.",
            {"shape": "spike", "method": "thinning"},
            controls=("majoriser", "pieces"),
            challenge=Challenge(
                (
                    Goal("An efficiency of 85% or more", "Efficiency", at_least=85),
                    Goal("At most 10 pieces", "pieces", at_most=10),
                    Goal("The narrow spike", "shape", equals="spike"),
                    Goal("Plain thinning", "method", equals="thinning"),
                ),
                {"majoriser": "linear", "pieces": 8},
                """On average, the efficiency is the share of the area under the majoriser that the
                rate fills. The second chart shows that the arrivals still follow the rate.""",
            ),
        ),
    ),
    reading={
        "Why thinning works": """
            Arrivals at a constant rate are easy to simulate. Thinning draws *candidates* at a
            simple rate that is never less than the real one, and gives each a random height under
            it. The points then lie at random all over that area, so the number that fall under the
            real rate in any stretch of time is Poisson, with the area there as its mean. The share
            kept is the *efficiency*.""",
        "How to read the animation": """
            Press **Start again**, then **Step** to see a candidate and then its verdict, or
            **Play** to watch the whole day. Dots are kept candidates, and crosses are thinned ones.
            The ticks along the time axis are the arrivals that a simulation would receive.
            **Draw a new day** uses fresh random numbers.""",
    },
)
