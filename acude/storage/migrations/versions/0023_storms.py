"""The queue of calls, general alerts, reliefs, and the run to hospital."""

import sqlalchemy as sa
from alembic import op

revision = "0023"
down_revision = "0022"

INTEGER = sa.BigInteger().with_variant(sa.Integer(), "sqlite")


def _table(name: str, references: dict[str, str], *columns: sa.schema.SchemaItem) -> None:
    references = {"department_id": "departments", **references}
    op.create_table(
        name,
        sa.Column("id", INTEGER, nullable=False),
        sa.Column("department_id", INTEGER, nullable=False),
        *columns,
        sa.PrimaryKeyConstraint("id", name=op.f(f"pk_{name}")),
        *(
            sa.ForeignKeyConstraint([column], [f"{table}.id"], name=op.f(f"fk_{name}_{column}"))
            for column, table in references.items()
        ),
    )


def _table_of_a_call(name: str, references: dict[str, str], *columns: sa.schema.SchemaItem) -> None:
    incident = sa.Column("incident_id", INTEGER, nullable=False)
    _table(name, {"incident_id": "incidents", **references}, incident, *columns)
    op.create_index(op.f(f"ix_{name}_incident_id"), name, ["incident_id"])


def upgrade() -> None:
    op.add_column("incidents", sa.Column("queued_at", sa.DateTime(), nullable=True))
    op.add_column("callouts", sa.Column("left_at", sa.DateTime(), nullable=True))
    for time in ("diverted_at", "to_hospital_at", "at_hospital_at", "handed_over_at"):
        op.add_column("assignments", sa.Column(time, sa.DateTime(), nullable=True))
    for text in ("sector", "destination"):
        op.add_column("assignments", sa.Column(text, sa.Text(), nullable=False, server_default=""))
    op.add_column("assignments", sa.Column("loads", INTEGER, nullable=False, server_default="0"))
    _table(
        "general_alerts",
        {},
        sa.Column("reason", sa.Text(), nullable=False),
        sa.Column("declared_at", sa.DateTime(), nullable=False),
        sa.Column("ended_at", sa.DateTime(), nullable=True),
        sa.Column("standing_by", sa.JSON(), nullable=False),
    )
    _table_of_a_call(
        "tours",
        {"member_id": "members", "unit_id": "units"},
        sa.Column("member_id", INTEGER, nullable=False),
        sa.Column("unit_id", INTEGER, nullable=True),
        sa.Column("drove", sa.Boolean(), nullable=False),
        sa.Column("in_at", sa.DateTime(), nullable=False),
        sa.Column("out_at", sa.DateTime(), nullable=False),
    )
    _table_of_a_call(
        "reliefs",
        {},
        sa.Column("due_at", sa.DateTime(), nullable=False),
        sa.Column("asked", sa.JSON(), nullable=False),
        sa.Column("coming", sa.JSON(), nullable=False),
        sa.Column("declined", sa.JSON(), nullable=False),
        sa.Column("ended_at", sa.DateTime(), nullable=True),
    )
    _table_of_a_call(
        "supply_requests",
        {"asked_by_id": "members"},
        sa.Column("text", sa.Text(), nullable=False),
        sa.Column("asked_by_id", INTEGER, nullable=True),
        sa.Column("asked_at", sa.DateTime(), nullable=False),
        sa.Column("met_at", sa.DateTime(), nullable=True),
    )
    _table_of_a_call(
        "patient_notes",
        {"written_by_id": "members"},
        sa.Column("text", sa.Text(), nullable=False),
        sa.Column("written_by_id", INTEGER, nullable=True),
        sa.Column("written_at", sa.DateTime(), nullable=False),
    )
