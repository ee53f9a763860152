"""For tests that a command and its children end."""

import time
from pathlib import Path


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.05)
    return condition()


def have_ended(noted):
    def has_ended(pid):
        try:
            return ") Z" in Path(f"/proc/{pid}/stat").read_text()
        except OSError:
            return True

    return all(map(has_ended, noted.read_text().split()))


# A child that holds standard input and never reads it, an orphan, and one in a group of its own.
FAMILY = (
    '(sleep 300 & echo $! >> "$0.new"); timeout 300 sleep 300 & echo $! $$ >> "$0.new"; '
    'sh -c \'echo $$ >> "$0.new"; mv "$0.new" "$0"; exec sleep 300\' "$0" | cat'
)
