import asyncio

from enor_app.server.pacing import REST_ROUNDS, ArrivalQueue, Pacing


def test_other_pages_wait_for_some_rounds_of_the_loop_after_one_has_built():
    pacing, first, second = Pacing(), object(), object()

    async def rounds_waited():
        await pacing.wait_for_turn(first)
        assert pacing.claim(first)
        rounds = 0
        while not pacing.claim(second):
            rounds += 1
            await asyncio.sleep(0)
        return rounds

    assert asyncio.run(rounds_waited()) >= REST_ROUNDS


def test_visitors_enter_in_order_and_the_loop_runs_between_them():
    events, entrance = [], ArrivalQueue(Pacing())

    async def arrive(name):
        await entrance.on_session_created(name)
        events.append(name)
        asyncio.get_running_loop().call_soon(events.append, "control")

    async def room():
        await asyncio.gather(*map(arrive, "abc"))

    asyncio.run(room())
    assert events == ["a", "control", "b", "control", "c", "control"]
