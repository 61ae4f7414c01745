"""Comparisons on many instances.

``running.py`` runs a campaign. ``cases.py`` makes its instances, ``workers.py`` runs the
comparisons, and ``records.py`` stores the outcomes.
"""

from verification.campaign.running import Campaign

__all__ = ["Campaign"]
