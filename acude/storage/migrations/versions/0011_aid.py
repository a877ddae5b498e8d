"""Mutual aid between departments, and links to the national view."""

import sqlalchemy as sa
from alembic import op

revision = "0011"
down_revision = "0010"

INTEGER = sa.BigInteger().with_variant(sa.Integer(), "sqlite")


def _side(table: str) -> list[sa.schema.SchemaItem]:
    return [
        sa.Column("id", INTEGER, nullable=False),
        sa.Column("department_id", INTEGER, nullable=False),
        sa.Column("state", sa.String(32), nullable=False),
        sa.Column("asked_at", sa.DateTime(), nullable=False),
        sa.Column("answered_at", sa.DateTime(), nullable=True),
        sa.Column("reason", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f(f"pk_{table}")),
        _reference(table, "department_id", "departments"),
    ]


def _reference(table: str, column: str, target: str) -> sa.ForeignKeyConstraint:
    return sa.ForeignKeyConstraint([column], [f"{target}.id"], name=op.f(f"fk_{table}_{column}"))


def upgrade() -> None:
    op.add_column(
        "incidents", sa.Column("has_aid", sa.Boolean(), server_default=sa.false(), nullable=False)
    )
    op.create_table(
        "aid_requests",
        *_side("aid_requests"),
        sa.Column("incident_id", INTEGER, nullable=False),
        sa.Column("helper_id", INTEGER, nullable=False),
        sa.Column("need", sa.Text(), nullable=False),
        sa.Column("note", sa.Text(), nullable=False),
        sa.Column("units_seen", sa.JSON(), nullable=False),
        _reference("aid_requests", "incident_id", "incidents"),
        _reference("aid_requests", "helper_id", "departments"),
    )
    op.create_table(
        "aid_calls",
        *_side("aid_calls"),
        sa.Column("request_id", INTEGER, nullable=False),
        sa.Column("incident_id", INTEGER, nullable=True),
        sa.Column("is_merged", sa.Boolean(), nullable=False),
        sa.Column("brief", sa.JSON(), nullable=False),
        sa.Column("rings", INTEGER, nullable=False),
        _reference("aid_calls", "request_id", "aid_requests"),
        _reference("aid_calls", "incident_id", "incidents"),
        sa.UniqueConstraint("request_id", name=op.f("uq_aid_calls_request_id")),
    )
    for table, columns in (
        ("aid_requests", ["department_id", "asked_at"]),
        ("aid_requests", ["incident_id"]),
        ("aid_calls", ["department_id", "state"]),
        ("aid_calls", ["incident_id"]),
    ):
        op.create_index(op.f("_".join(["ix", table, *columns])), table, columns)
    op.create_table(
        "national_links",
        sa.Column("id", INTEGER, nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("secret_hash", sa.Text(), nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_national_links")),
        sa.UniqueConstraint("name", name=op.f("uq_national_links_name")),
        sa.UniqueConstraint("secret_hash", name=op.f("uq_national_links_secret_hash")),
    )
