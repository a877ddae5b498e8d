"""The last known time, restores, calls held after a long stop, and requests to replace a link."""

import sqlalchemy as sa
from alembic import op

revision = "0017"
down_revision = "0016"

INTEGER = sa.BigInteger().with_variant(sa.Integer(), "sqlite")
WAITING = sa.text("handled_at IS NULL")


def upgrade() -> None:
    op.create_table(
        "installation",
        sa.Column("id", INTEGER, nullable=False),
        sa.Column("alive_at", sa.DateTime(), nullable=True),
        sa.Column("shared_bot", sa.Text(), nullable=True),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_installation")),
    )
    op.create_table(
        "restores",
        sa.Column("id", INTEGER, nullable=False),
        sa.Column("made_at", sa.DateTime(), nullable=False),
        sa.Column("restored_at", sa.DateTime(), nullable=False),
        sa.Column("last_notice_id", INTEGER, nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_restores")),
    )
    op.create_table(
        "link_requests",
        sa.Column("id", INTEGER, nullable=False),
        sa.Column("department_id", INTEGER, nullable=False),
        sa.Column("member_id", INTEGER, nullable=False),
        sa.Column("telegram_id", INTEGER, nullable=False),
        sa.Column("expires_at", sa.DateTime(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_link_requests")),
        sa.ForeignKeyConstraint(
            ["department_id"], ["departments.id"], name=op.f("fk_link_requests_department_id")
        ),
        sa.ForeignKeyConstraint(
            ["member_id"], ["members.id"], name=op.f("fk_link_requests_member_id")
        ),
    )
    op.create_index(op.f("ix_link_requests_member_id"), "link_requests", ["member_id"])
    op.add_column("incidents", sa.Column("held_at", sa.DateTime(), nullable=True))
    op.add_column(
        "inbox", sa.Column("from_stranger", sa.Boolean(), nullable=False, server_default=sa.false())
    )
    op.drop_index("ix_inbox_bot_waiting", table_name="inbox")
    op.create_index(
        "ix_inbox_bot_waiting",
        "inbox",
        ["bot_id", "from_stranger", "id"],
        sqlite_where=WAITING,
        postgresql_where=WAITING,
    )
