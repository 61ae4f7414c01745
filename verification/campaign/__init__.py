"""Many comparisons: ``running.py`` has ``workers.py`` turn ``cases.py`` into ``records.py``."""

from verification.campaign.running import Campaign

__all__ = ["Campaign"]
