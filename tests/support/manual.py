"""Reading the manual's pages, and following one as a reader would. `python manual.py PAGE` does that here."""

import re
import subprocess
import sys
from pathlib import Path


def code_blocks(text):
    """Each one's language and text."""
    return re.findall(r"^```(\w+)\n(.*?)^```", text, re.S | re.M)


def sections(text):
    return {section.split("\n")[0]: section for section in text.split("\n## ")[1:]}


def prose(text):
    return re.sub(r"^```.*?^```", "", text, flags=re.S | re.M)


def links(text):
    """Those within the project, to pages and to pictures."""
    return re.findall(r'(?:\]\(|src=")(?!http)([^)"]+)', prose(text))


def anchors(text):
    """The names that a repository's viewer, and the site, give to the headings."""
    headings = re.findall(r"^#+ (.*)", prose(text), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def follow(text, case_name, edit=None):
    """Saves each case under that name, and runs each command. Returns what the commands have printed."""
    printed = ""
    for language, code in code_blocks(text):
        if language == "json":
            Path(case_name).write_text(code)
        elif language == "sh":
            done = subprocess.run(
                ["sh", "-e"], input=edit(code) if edit else code, capture_output=True, text=True
            )
            assert done.returncode == 0, code + done.stdout + done.stderr
            printed += done.stdout + done.stderr
    return printed


if __name__ == "__main__":
    print(follow(Path(sys.argv[1]).read_text(), "planet.json"))
