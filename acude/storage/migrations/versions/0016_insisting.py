"""Alerts that ring until they are answered, and maydays and orders between departments."""

import sqlalchemy as sa
from alembic import op

revision = "0016"
down_revision = "0015"

INTEGER = sa.BigInteger().with_variant(sa.Integer(), "sqlite")


def _reference(column: str, target: str) -> sa.ForeignKeyConstraint:
    return sa.ForeignKeyConstraint([column], [f"{target}.id"], name=op.f(f"fk_alerts_{column}"))


def upgrade() -> None:
    op.create_table(
        "alerts",
        sa.Column("id", INTEGER, nullable=False),
        sa.Column("department_id", INTEGER, nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("subject", sa.Text(), nullable=False),
        sa.Column("incident_id", INTEGER, nullable=True),
        sa.Column("payload", sa.JSON(), nullable=False),
        sa.Column("raised_at", sa.DateTime(), nullable=False),
        sa.Column("rings", INTEGER, nullable=False),
        sa.Column("rung", sa.JSON(), nullable=False),
        sa.Column("unreached", sa.JSON(), nullable=False),
        sa.Column("acknowledged_at", sa.DateTime(), nullable=True),
        sa.Column("acknowledged_by_id", INTEGER, nullable=True),
        sa.Column("ended_at", sa.DateTime(), nullable=True),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_alerts")),
        _reference("department_id", "departments"),
        _reference("incident_id", "incidents"),
        _reference("acknowledged_by_id", "members"),
    )
    op.create_index(
        op.f("ix_alerts_department_id_ended_at"), "alerts", ["department_id", "ended_at"]
    )
    op.create_table(
        "alert_settings",
        sa.Column("id", INTEGER, nullable=False),
        sa.Column("department_id", INTEGER, nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("numbers", sa.JSON(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_alert_settings")),
        sa.ForeignKeyConstraint(
            ["department_id"], ["departments.id"], name=op.f("fk_alert_settings_department_id")
        ),
        sa.UniqueConstraint(
            "department_id", "kind", name=op.f("uq_alert_settings_department_id_kind")
        ),
    )
    with op.batch_alter_table("maydays") as batch_op:
        batch_op.add_column(sa.Column("unit_id", INTEGER, nullable=True))
        batch_op.add_column(sa.Column("origin_id", INTEGER, nullable=True))
        batch_op.create_foreign_key(batch_op.f("fk_maydays_unit_id"), "units", ["unit_id"], ["id"])
    with op.batch_alter_table("instructions") as batch_op:
        batch_op.add_column(sa.Column("origin", sa.JSON(), nullable=True))
    with op.batch_alter_table("emergencies") as batch_op:
        batch_op.add_column(sa.Column("described", sa.JSON(), nullable=False, server_default="{}"))
