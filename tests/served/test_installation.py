"""The product installed elsewhere, away from this checkout."""

import hashlib
import os
import re
import shutil
import subprocess
import sys

import requests

from tests.served.test_api_flow import main_job
from tests.support.processes import ROOT, Server, program


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def from_wheel(folder):
    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", folder / "dist", ROOT)
    return next((folder / "dist").glob("*.whl"))


def from_git(folder):
    git, repository = program("git"), folder / "repository"
    shutil.copytree(ROOT, repository, ignore=shutil.ignore_patterns(".*", "__pycache__", "node_modules"))
    for step in (["init"], ["add", "."], ["commit", "--message", "Copy"]):
        run(git, "-c", "user.name=Test", "-c", "user.email=test@example.com", *step, cwd=repository)
    return f"git+{repository.as_uri()}"


def install(source, target):
    """Gives each installed file's hash, but for pip's notes of where it came from."""
    pip = [sys.executable, "-m", "pip", "install", "--no-deps", "--no-index", "--no-build-isolation", "--no-compile"]
    run(*pip, "--target", target, source)
    files = [path for path in target.rglob("*") if path.is_file() and path.name not in ("RECORD", "direct_url.json")]
    return {path.relative_to(target): hashlib.sha256(path.read_bytes()).hexdigest() for path in files}


def test_a_copy_installed_from_a_wheel_or_from_git_serves_pages_styles_and_fonts_and_makes_certificates(tmp_path):
    target = tmp_path / "installed"
    installed = install(from_wheel(tmp_path), target)
    assert installed == install(from_git(tmp_path), tmp_path / "from-git")
    migrations = [path.relative_to(ROOT) for path in ROOT.glob("[a-z]*/**/migrations/0*.py")]
    assert migrations and set(migrations) <= installed.keys()
    environment = {**os.environ, "PYTHONPATH": str(target)}
    used = run(sys.executable, "-c", "import labsys; print(labsys.__file__)", env=environment, cwd=tmp_path)
    assert used.startswith(str(target))

    with Server(tmp_path, labsys=[target / "bin" / "labsys"], PYTHONPATH=str(target)).seeded() as server:
        page = requests.get(f"{server.url}/sign-in/").text
        linked = re.findall(r'"(/static/[^"]+)"', page)
        for path in [*linked, "/static/fonts/FiraSans-Regular.ttf", "/static/js/bench/main.js"]:
            assert requests.get(server.url + path).ok, path
        assert "/static/labsys.css" in linked
        server.tokens["erp"] = server.run("token", "erp").stdout.strip()
        main_job(server)
