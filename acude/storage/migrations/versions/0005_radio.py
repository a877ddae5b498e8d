"""Tones and their sequences, bridges, relay rules, and the orders that bridges are given."""

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"

INTEGER = sa.BigInteger().with_variant(sa.Integer(), "sqlite")


def upgrade() -> None:
    op.create_table(
        "tone_sequences",
        sa.Column("id", INTEGER, nullable=False),
        sa.Column("department_id", INTEGER, nullable=False),
        sa.Column("occasion", sa.String(32), nullable=False),
        sa.Column("subject_id", INTEGER, nullable=False),
        sa.Column("tone_ids", sa.JSON(), nullable=False),
        sa.ForeignKeyConstraint(
            ["department_id"], ["departments.id"], name=op.f("fk_tone_sequences_department_id")
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_tone_sequences")),
        sa.UniqueConstraint(
            "department_id",
            "occasion",
            "subject_id",
            name=op.f("uq_tone_sequences_department_id_occasion_subject_id"),
        ),
    )
    op.create_table(
        "tones",
        sa.Column("id", INTEGER, nullable=False),
        sa.Column("department_id", INTEGER, nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("spec", sa.Text(), nullable=False),
        sa.Column("recording", sa.LargeBinary(), nullable=True),
        sa.Column("digest", sa.Text(), nullable=False),
        sa.Column("volume", INTEGER, nullable=False),
        sa.Column("archived", sa.Boolean(), nullable=False),
        sa.ForeignKeyConstraint(
            ["department_id"], ["departments.id"], name=op.f("fk_tones_department_id")
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_tones")),
        sa.UniqueConstraint("department_id", "name", name=op.f("uq_tones_department_id_name")),
    )
    op.create_table(
        "bridges",
        sa.Column("id", INTEGER, nullable=False),
        sa.Column("department_id", INTEGER, nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("station_id", INTEGER, nullable=True),
        sa.Column("announces", sa.Boolean(), nullable=False),
        sa.Column("secret_hash", sa.Text(), nullable=True),
        sa.Column("seen_at", sa.DateTime(), nullable=True),
        sa.Column("is_online", sa.Boolean(), nullable=False),
        sa.Column("has_audio", sa.Boolean(), nullable=False),
        sa.Column("relays", sa.JSON(), nullable=False),
        sa.Column("problems", sa.JSON(), nullable=False),
        sa.ForeignKeyConstraint(
            ["department_id"], ["departments.id"], name=op.f("fk_bridges_department_id")
        ),
        sa.ForeignKeyConstraint(
            ["station_id"], ["stations.id"], name=op.f("fk_bridges_station_id")
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_bridges")),
        sa.UniqueConstraint("department_id", "name", name=op.f("uq_bridges_department_id_name")),
        sa.UniqueConstraint("secret_hash", name=op.f("uq_bridges_secret_hash")),
    )
    op.create_table(
        "relay_rules",
        sa.Column("id", INTEGER, nullable=False),
        sa.Column("department_id", INTEGER, nullable=False),
        sa.Column("bridge_id", INTEGER, nullable=False),
        sa.Column("relay", sa.Text(), nullable=False),
        sa.Column("severities", sa.JSON(), nullable=False),
        sa.Column("pattern", sa.Text(), nullable=False),
        sa.Column("quiet_hours", sa.Text(), nullable=False),
        sa.Column("after_seconds", INTEGER, nullable=True),
        sa.Column("fewer_than", INTEGER, nullable=True),
        sa.ForeignKeyConstraint(
            ["bridge_id"], ["bridges.id"], name=op.f("fk_relay_rules_bridge_id")
        ),
        sa.ForeignKeyConstraint(
            ["department_id"], ["departments.id"], name=op.f("fk_relay_rules_department_id")
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_relay_rules")),
    )
    with op.batch_alter_table("relay_rules", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_relay_rules_bridge_id"), ["bridge_id"], unique=False)

    op.create_table(
        "radio_orders",
        sa.Column("id", INTEGER, nullable=False),
        sa.Column("department_id", INTEGER, nullable=False),
        sa.Column("key", sa.Text(), nullable=False),
        sa.Column("bridge_id", INTEGER, nullable=False),
        sa.Column("incident_id", INTEGER, nullable=True),
        sa.Column("asked_by_id", INTEGER, nullable=True),
        sa.Column("programme", sa.JSON(), nullable=False),
        sa.Column("rule_ids", sa.JSON(), nullable=False),
        sa.Column("state", sa.String(32), nullable=False),
        sa.Column("remark", sa.Text(), nullable=False),
        sa.Column("stopped", sa.Boolean(), nullable=False),
        sa.Column("warned", sa.Boolean(), nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.Column("expires_at", sa.DateTime(), nullable=False),
        sa.ForeignKeyConstraint(
            ["asked_by_id"], ["members.id"], name=op.f("fk_radio_orders_asked_by_id")
        ),
        sa.ForeignKeyConstraint(
            ["bridge_id"], ["bridges.id"], name=op.f("fk_radio_orders_bridge_id")
        ),
        sa.ForeignKeyConstraint(
            ["department_id"], ["departments.id"], name=op.f("fk_radio_orders_department_id")
        ),
        sa.ForeignKeyConstraint(
            ["incident_id"], ["incidents.id"], name=op.f("fk_radio_orders_incident_id")
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_radio_orders")),
        sa.UniqueConstraint("key", name=op.f("uq_radio_orders_key")),
    )
    with op.batch_alter_table("radio_orders", schema=None) as batch_op:
        batch_op.create_index(
            batch_op.f("ix_radio_orders_bridge_id_expires_at"),
            ["bridge_id", "expires_at"],
            unique=False,
        )
        batch_op.create_index(
            batch_op.f("ix_radio_orders_incident_id"), ["incident_id"], unique=False
        )
