"""A figure or a table with the title, caption and file name that let it stand alone."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Generic, TypeVar

from critwin.export.names import file_stem
from critwin.study.study import Study
from critwin.study.wording import day_text, origin, settings_text

__all__ = ["Caption", "Exhibit"]

Content = TypeVar("Content")


@dataclass(frozen=True)
class Caption:
    study: Study
    stated: Collection[str]
    """The settings that a reader must know: not those that the exhibit varies or ignores."""
    about: str = ""
    """What else it takes to tell what is shown."""

    @property
    def settings(self) -> str:
        left_out = self.study.windows.left_out if "delta" in self.stated else 0
        remarks = "; ".join(filter(None, [self.about, f"{left_out:,} windows left out" if left_out else ""]))
        return " · ".join(filter(None, [settings_text(self.study.settings, self.stated), remarks]))

    @property
    def source(self) -> str:
        data = self.study.whole
        return f"Data: {data.provenance.name} ({origin(data)}), {day_text(data.time[0])} to {day_text(data.time[-1])}."

    def __str__(self) -> str:
        return f"{self.settings}. {self.source}" if self.settings else self.source


@dataclass(frozen=True)
class Exhibit(Generic[Content]):
    content: Content
    title: str
    subject: str
    """A few words with dashes, for file names."""
    caption: Caption

    @property
    def stem(self) -> str:
        return file_stem(self.caption.study, self.subject, self.caption.stated)
