"""The thin bar and the error line at the top of every view."""

from collections.abc import Sequence

import panel as pn

from dashboard import style
from dashboard.views.base.feed import Feed


class Status:
    def __init__(self, layout: pn.Column) -> None:
        self.bar = pn.Spacer(height=3, margin=(0, 5), css_classes=["progress"], **style.WIDE)
        self.message = style.Remark(layout, "error", order=-1)
        layout.insert(0, self.bar)

    def show(self, feeds: Sequence[Feed], error: Exception | None = None) -> None:
        """Whether the feeds are busy, how far they have come, and why any failed."""
        works = [feed.work for feed in feeds if feed.work is not None]
        shares = [work.progress for work in works if work.progress is not None]
        busy = any(feed.busy and not (feed.work and feed.work.paused) for feed in feeds)
        self.bar.css_classes = ["progress", "busy"] if busy else ["progress"]
        self.bar.styles = {"--done": f"{min(shares):.0%}"} if shares else {}
        failures = [feed.failure for feed in feeds if feed.failure]
        if error is not None:
            failures.append(str(error))
        is_plain = error is None and all(feed.is_beyond for feed in feeds if feed.failure)
        kind = "note why-not" if failures and is_plain else "error"
        self.message.say(" ".join(dict.fromkeys(failures)), kind)
