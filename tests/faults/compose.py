"""Reads docker-compose.yml, the Dockerfile and .env.example as a container engine would."""

import json
import re
import shlex

import yaml

from tests.support.processes import ROOT

FILE = ROOT / "docker-compose.yml"


class Unset(Exception):
    pass


def variables(lines):
    return dict(line.split("=", 1) for line in lines if line and not line.startswith("#"))


def example():
    return variables((ROOT / ".env.example").read_text().splitlines())


def instructions(name):
    """Those of the Dockerfile's last stage."""
    stage = (ROOT / "Dockerfile").read_text().rpartition("FROM ")[2]
    return re.findall(f"^{name} (.*)$", stage, re.MULTILINE)


def services(dotenv):
    def value(match):
        if match[0] == "$$":
            return "$"
        if not dotenv.get(match[1]):
            raise Unset(f"{match[1]}: {match[2]}")
        return dotenv[match[1]]

    text = json.dumps(yaml.safe_load(FILE.read_text())["services"])
    found = json.loads(re.sub(r"\$\$|\$\{(\w+):\?([^}]+)\}", value, text))
    for service in found.values():
        if "build" in service:
            from_file = dotenv if service.get("env_file") == ".env" else {}
            service["environment"] = variables(instructions("ENV")) | from_file | service["environment"]
            service.setdefault("command", json.loads(instructions("CMD")[0]))
        if isinstance(service.get("command"), str):
            service["command"] = shlex.split(service["command"])
    return found


def health_check(service):
    form, *words = service["healthcheck"]["test"]
    return {"CMD": words, "CMD-SHELL": ["sh", "-c", *words]}[form]
