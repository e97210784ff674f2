"""What the threshold `demand` takes from the settings and the site table."""

from dataclasses import dataclass

import numpy as np

from critwin.compute.demand_share import DemandShare
from critwin.dataset import Dataset, Demand
from critwin.errors import InputError
from critwin.study.settings import Settings
from critwin.support.values import counted, listing
from critwin.system.potential import potential_of
from critwin.system.request import EXISTING_MW
from critwin.system.site_numbers import site_numbers

__all__ = ["DemandThreshold"]


@dataclass(frozen=True)
class DemandThreshold:
    share: DemandShare
    note: str
    """What was assumed of the potentials, in sentences; empty if nothing was."""

    @classmethod
    def of(cls, data: Dataset, settings: Settings, demand: Demand) -> "DemandThreshold":
        potential = potential_of(data, settings.max_mw, settings.density)
        mw, notes = potential.mw, [potential.note]
        if (unlimited := np.isinf(mw)).any():
            existing = site_numbers(data, EXISTING_MW)
            if (unknown := unlimited & ~(existing > 0)).any():
                remedy = "Give the most per site (--max-mw 500MW), or fill in the site table’s column max_mw."
                if settings.max_mw is not None:
                    remedy = "--max-mw fills only empty cells of the site table’s column max_mw, so replace inf there."
                raise InputError(
                    "A threshold from demand needs each site’s potential in MW, and there is none for "
                    f"{listing(data.sites.index[unknown], 3)}. {remedy}"
                )
            mw = np.where(unlimited, existing, mw)
            notes.append(f"For {counted(int(unlimited.sum()), 'site')} without a limit, the potential is existing_mw.")
        return cls(DemandShare.of(demand, mw, settings.sites_asked or data.n_sites), " ".join(filter(None, notes)))
