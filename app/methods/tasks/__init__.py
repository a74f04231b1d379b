"""From a part's life and the consequences of its failure to a maintenance task."""

from app.methods.tasks.costs import Replacement, cost_rate, optimal_replacement
from app.methods.tasks.decision import Task
from app.methods.tasks.recommend import Recommendation, recommend_for_lives, recommend_for_model
from app.methods.tasks.strategy import Consequence, Costs, Strategy
from app.methods.tasks.urgency import Urgency

__all__ = [
    "Consequence",
    "Costs",
    "Recommendation",
    "Replacement",
    "Strategy",
    "Task",
    "Urgency",
    "cost_rate",
    "optimal_replacement",
    "recommend_for_lives",
    "recommend_for_model",
]
