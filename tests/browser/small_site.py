"""`iuwidgets`, with few stops to each slider of two pages, so that a site is quick to build.

The plans are cut on import, since that is all of this script that a worker process runs.
"""

import sys
from dataclasses import replace

from iuwidgets.commands.cli import main
from iuwidgets.commands.site.grids import idle_explorer
from iuwidgets.commands.site.plans import PLANS, Menu
from iuwidgets.widgets.stories import story_of

# Stops that the tests name.
NAMED = {"fit": {"pieces": 9}, "thinning": {}}
# Steps whose scenes are slow to compute, and the one control that each keeps.
DEAR = {"Let the data place the cuts": {"pieces"}}


def fewer(offer, *needed):
    """The last stop of each list, and those in any of the `needed` settings."""
    return {
        name: stops
        if isinstance(stops, Menu)
        else [x for x in stops if x == stops[-1] or any(x == each.get(name) for each in needed)]
        for name, stops in offer.items()
    }


for page, named in NAMED.items():
    plan, story, steps = PLANS[page], story_of(page), {}
    with idle_explorer(page) as explorer:
        opening = explorer.settings
    for number, step in enumerate(story.steps, start=1):
        told = [opening | story.settings(number, guessed=guessed) for guessed in (False, True)]
        solution = step.challenge.solution if step.challenge else {}
        offer = plan.steps[step.title]
        offer = {name: offer[name] for name in DEAR.get(step.title, offer)}
        steps[step.title] = fewer(offer, *told, solution, named)
    PLANS[page] = replace(plan, free=fewer(plan.free, opening, named), steps=steps)

if __name__ == "__main__":
    sys.exit(main())
