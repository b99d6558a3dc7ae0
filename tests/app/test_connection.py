import base64
import json
import queue

from enor_app.connection import Connection, identify


def test_a_visitor_is_their_cookie_and_login():
    visitor, cookie = identify({}, None)
    cookies = dict([cookie.split(";")[0].split("=")])
    assert identify(cookies, None)[0] == visitor
    others = identify({}, None), identify(cookies, "ann"), identify({"enor_visitor": visitor}, None)
    assert visitor not in {name for name, _ in others}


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
