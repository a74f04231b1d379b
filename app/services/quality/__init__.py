"""What is wrong or missing in the records, and what that does to the analysis."""

from app.services.quality.report import QualityReport, report_quality

__all__ = ["QualityReport", "report_quality"]
