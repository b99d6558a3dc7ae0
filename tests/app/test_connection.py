import base64
import json
import queue

import pytest

from enor_app.connection import Connection


@pytest.mark.parametrize(
    ("name", "is_shared"), [("localhost", False), ("[::1]", False), ("class.example", True)]
)
def test_a_page_that_a_proxy_passes_off_as_local_makes_the_server_shared(host, name, is_shared):
    answers = queue.Queue()
    connection = Connection(host, "someone", answers.put)
    connection.receive({"kind": "ready", "url": f"http://{name}:8080/enor_app?tab=Learn", "number": 1})
    answers.get(timeout=60)
    connection.close()
    assert (host.options.shared, host.jobs.owns("someone", "small")) == (is_shared, not is_shared)


def test_messages_that_overtake_each_other_are_handled_in_their_order(host):
    table = b"thickness,modulus\n1,1\n2,7\n"
    messages = [
        {"kind": "ready", "url": "http://localhost/enor_app?tab=Learn&preset=quick"},
        {"kind": "act", "name": "sampler.draws", "value": "50"},
        *({"kind": "piece", "content": base64.b64encode(piece).decode()} for piece in (table[:9], table[9:])),
        {"kind": "upload", "name": "upload-table", "files": [{"name": "mine.csv", "size": len(table)}]},
        {"kind": "act", "name": "sampler.draws", "value": "60"},
    ]
    answers = queue.Queue()
    connection = Connection(host, "someone", lambda answer: answers.put(json.loads(answer.text)))
    for number, message in reversed(list(enumerate(messages, 1))):
        connection.receive(message | {"number": number})
    while (answer := answers.get(timeout=60))["handled"] < len(messages):
        pass
    connection.close()
    assert "sampler.draws=60" in answer["changes"]["address"]
    assert "input=table-" in answer["changes"]["address"]
