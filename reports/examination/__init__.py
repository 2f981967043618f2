"""An examination, a coordination check and a plan of runs, as text and as pages.

Of ``reports`` it may import only ``common``.
"""

from reports.examination.pages import html, plan_html
from reports.examination.terminal import plan_text, text

__all__ = ["html", "plan_html", "plan_text", "text"]
