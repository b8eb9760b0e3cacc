"""Reads metrics with Prometheus's own parser, and prints each value by its name and labels."""

import json
import sys

from prometheus_client.parser import text_string_to_metric_families

families = text_string_to_metric_families(sys.stdin.read())
samples = [sample for family in families for sample in family.samples]
json.dump({" ".join([one.name, *one.labels.values()]): one.value for one in samples}, sys.stdout)
