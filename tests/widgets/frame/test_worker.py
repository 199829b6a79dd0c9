import asyncio
import contextvars

from iuwidgets.widgets.frame.worker import Worker


def test_answers_are_delivered_in_the_context_of_the_cell():
    request = contextvars.ContextVar("request")

    async def cell():
        request.set("the cell")
        delivered = asyncio.Queue()
        worker = Worker(lambda update: delivered.put_nowait((update.finished, request.get(None))))
        worker.submit(lambda progress: iter([1, 2]))
        seen = [await delivered.get()]
        while not seen[-1][0]:
            seen.append(await delivered.get())
        return {context for _, context in seen}

    assert asyncio.run(cell()) == {"the cell"}
