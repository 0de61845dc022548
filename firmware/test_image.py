"""The report's checks, on small C programs that are known to pass or fail them."""

import subprocess
import tempfile
import unittest
from pathlib import Path

from image import Image, Unbounded, stack_of
from report import FORBIDDEN, UNCALLED


class Checks(unittest.TestCase):
    def link(self, source):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        (self.folder / "a.c").write_text(source)
        command = (
            "arm-none-eabi-gcc -mcpu=cortex-m3 -mthumb -Og -fno-inline -fstack-usage a.c -o a"
            " --specs=nano.specs --specs=nosys.specs -nostartfiles -Wl,--emit-relocs,--entry=main"
        )
        subprocess.run(command.split(), cwd=self.folder, check=True, capture_output=True)
        return Image(self.folder / "a")

    def test_the_bound_is_the_sum_of_the_compilers_frames_through_a_pointer(self):
        image = self.link("""
            int leaf(int i) { volatile char bytes[5000]; return bytes[i]; }
            int (*volatile pointer)(int) = leaf;
            int middle(int i) { volatile char bytes[100]; return pointer(i) + bytes[i]; }
            int main(void) { return middle(1) + 1; }
        """)
        usage = next(self.folder.glob("*.su")).read_text().splitlines()
        chain = image.deepest("main")
        self.assertEqual([function.name for function in chain], ["main", "middle", "leaf"])
        self.assertEqual(stack_of(chain), sum(int(line.split("\t")[1]) for line in usage))

    def test_recursion_and_frames_of_variable_size_have_no_bound(self):
        for body, reason in [
            ("return n < 2 ? n : f(n - 1) + f(n - 2);", "recursion"),
            ("volatile char bytes[n]; return bytes[0];", "f has"),
        ]:
            image = self.link(f"int f(int n) {{ {body} }} int main(void) {{ return f(9); }}")
            self.assertRaisesRegex(Unbounded, reason, image.deepest, "main")

    def test_an_allocator_formatting_and_floating_point_are_seen(self):
        patterns = [*FORBIDDEN.values(), UNCALLED["floating point"][0]]
        clean = self.link("volatile int x; int main(void) { return x * x; }")
        guilty = self.link("""
            #include <stdio.h>
            #include <stdlib.h>
            volatile float x;
            int main(void) { return sprintf(malloc(9), "%d", (int)(x * x)); }
        """)
        for pattern in patterns:
            self.assertTrue(guilty.matching(pattern) and not clean.matching(pattern), pattern)
