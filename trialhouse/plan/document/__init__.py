"""The resolved plan as the JSON document that the dbt models read from `raw.plan`.

Keys avoid `items` and `values`, which Jinja would take for a mapping's methods.
"""

from trialhouse.plan.document.cleaning import cleaning_document
from trialhouse.plan.document.disposition import disposition_document
from trialhouse.plan.document.fieldwork import derived_variables, fieldwork_document
from trialhouse.plan.document.measures import measures_document
from trialhouse.plan.document.parts import Json
from trialhouse.plan.document.samples import samples_document
from trialhouse.plan.document.tables import tables_document
from trialhouse.plan.resolved import ResolvedPlan


def plan_document(resolved: ResolvedPlan) -> Json:
    """All that the models need to know of a plan."""
    document = {
        **cleaning_document(resolved),
        **fieldwork_document(resolved),
        **measures_document(resolved),
        **samples_document(resolved),
        **tables_document(resolved),
        **disposition_document(resolved),
        "site": resolved.plan.follow_up.site,
    }
    return document | {"measures": derived_variables(resolved) | document["measures"]}
