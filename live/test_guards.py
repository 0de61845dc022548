"""What the exports do when the store is not as the plan believes, with real rclone and nginx.

Run with `GEOPLACE=target/debug/geoplace python3 -m unittest discover live`.
"""

import json
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

from processes import run

GEOPLACE = Path(os.environ["GEOPLACE"]).resolve()
#: A name for each way in which a shell or rclone could take it for more.
NAME = "-x $(touch run) `touch run`\n'\"\\ \u202e*"
SITE = "b]$(touch run)"


class Guards(unittest.TestCase):
    def setUp(self) -> None:
        """A plan that moves one file from the site `a` to another."""
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.old, self.new = self.folder / "a" / NAME, self.folder / SITE / NAME
        for copy in self.old, self.new:
            copy.parent.mkdir()
        self.old.write_text("data")
        steps = [
            {"action": "copy", "file": NAME, "site": SITE, "source": "a"},
            {"action": "delete", "file": NAME, "site": "a"},
        ]
        sites = [
            {"name": "a", "holds": [], "nearest": ["a", SITE]},
            {"name": SITE, "holds": [NAME], "nearest": [SITE, "a"]},
        ]
        plan = {"format": 1, "status": "optimal", "sites": sites, "migration": {"steps": steps}}
        (self.folder / "plan.json").write_text(json.dumps(plan))
        self.export("--to=rclone", "--address=./{site}", "--output=moves.sh")

    def tearDown(self) -> None:
        self.assertFalse((self.folder / "run").exists(), "a name was run as a command")

    def export(self, *flags: str) -> None:
        run(GEOPLACE, "export", "plan.json", *flags, cwd=self.folder)

    def moves(self, *switch: str) -> int:
        environment = {"PATH": os.environ["PATH"], "RCLONE_CONFIG": os.devnull}
        command = ["bash", "moves.sh", *switch]
        return subprocess.run(
            command, cwd=self.folder, env=environment, capture_output=True, check=False
        ).returncode

    def contents(self) -> list[str | None]:
        return [copy.read_text() if copy.exists() else None for copy in (self.old, self.new)]

    def test_nothing_is_deleted_until_the_routes_have_switched(self) -> None:
        self.assertEqual((self.moves(), self.contents()), (3, ["data", "data"]))
        self.assertEqual((self.moves("false"), self.contents()), (1, ["data", "data"]))
        for _ in range(2):
            self.assertEqual((self.moves("true"), self.contents()), (0, [None, "data"]))

    def test_another_file_of_that_name_is_not_replaced(self) -> None:
        self.new.write_text("mine")
        self.assertEqual((self.moves("true"), self.contents()), (1, ["data", "mine"]))

    def test_the_old_copy_stays_if_the_new_one_is_damaged_or_lost(self) -> None:
        for harm, left in ('printf rot! >"$0"', "rot!"), ('rm "$0"', None):
            self.assertEqual(self.moves("sh", "-c", harm, str(self.new)), 1)
            self.assertEqual(self.contents(), ["data", left])
            self.new.unlink(missing_ok=True)

    def test_two_names_for_one_place_are_not_two_copies(self) -> None:
        self.new.parent.rmdir()
        self.new.parent.symlink_to(self.old.parent)
        self.assertEqual((self.moves("true"), self.contents()), (1, ["data", "data"]))

    def test_a_missing_source_stops_the_script(self) -> None:
        self.old.unlink()
        self.assertNotEqual(self.moves("true"), 0)

    def test_a_half_written_copy_is_made_again(self) -> None:
        staged = self.folder / SITE / ".geoplace-staging" / NAME
        staged.parent.mkdir()
        staged.write_text("da\0\0")
        self.assertEqual((self.moves("true"), self.contents()), (0, [None, "data"]))
        self.assertFalse(staged.parent.exists())

    @unittest.skipUnless(os.geteuid() == 0, "nginx -t opens the system's access log")
    def test_a_whole_configuration_passes_nginx_t(self) -> None:
        listen = f"--listen=unix:{self.folder}/socket"
        self.export(
            "--to=nginx",
            listen,
            "--address=a=127.0.0.1:1",
            f"--address={SITE}=127.0.0.1:2",
            "--output=routes",
        )
        configurations = list(self.folder.glob("routes/*/*.conf"))
        self.assertEqual(len(configurations), 4)
        for path in configurations:
            run("nginx", "-t", "-e", "stderr", "-g", f"pid {self.folder}/pid;", "-c", path)
