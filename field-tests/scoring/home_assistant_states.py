"""Prints what Home Assistant's templates make of the lines that `mosquitto_sub -v` has printed."""

import json
import sys

from jinja2 import StrictUndefined, Template

lines = (line.split(" ", 1) for line in sys.stdin)
topics = {topic: json.loads(payload) for topic, payload in lines}
states = {}
for topic, entity in topics.items():
    if topic.startswith("homeassistant/"):
        source = entity.get("state_topic") or entity["json_attributes_topic"]
        template = entity.get("value_template") or entity["json_attributes_template"]
        states[topic] = Template(template, undefined=StrictUndefined).render(value_json=topics[source])
json.dump(states, sys.stdout)
