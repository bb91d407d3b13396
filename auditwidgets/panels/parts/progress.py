"""A job's progress bar and Cancel button, which show only while it runs."""

from typing import Any

import ipywidgets as ipw
from markupsafe import Markup

from auditwidgets.panels.parts.job import Job
from auditwidgets.panels.parts.widgets import HIDDEN, box, button, show_if, text


def progress_bar(job: Job, label: str) -> ipw.Box:
    holder = box(f"aw-progress {HIDDEN}")

    def follow(_: Any = None) -> None:
        show_if(holder, job.progress is not None)
        if job.progress is None:
            return
        if not holder.children:  # most jobs never take long enough to need these
            holder.children = [text(), button("Cancel", job.cancel)]
        share = Markup(' value="{:.2f}"').format(job.progress) if job.progress else ""
        bar = Markup("<label>{} <progress{}></progress></label>").format(label, share)
        holder.children[0].write(bar)

    job.observe(follow, "progress")
    follow()
    return holder
