"""Unit times and crews, tracks, command, accountability, and the radio's codes and channels."""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"

INTEGER = sa.BigInteger().with_variant(sa.Integer(), "sqlite")


def upgrade() -> None:
    op.create_table(
        "radio_channels",
        sa.Column("id", INTEGER, nullable=False),
        sa.Column("department_id", INTEGER, nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("frequency", sa.Text(), nullable=False),
        sa.Column("assignable", sa.Boolean(), nullable=False),
        sa.ForeignKeyConstraint(
            ["department_id"], ["departments.id"], name=op.f("fk_radio_channels_department_id")
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_radio_channels")),
        sa.UniqueConstraint(
            "department_id", "name", name=op.f("uq_radio_channels_department_id_name")
        ),
    )
    op.create_table(
        "radio_codes",
        sa.Column("id", INTEGER, nullable=False),
        sa.Column("department_id", INTEGER, nullable=False),
        sa.Column("code", sa.Text(), nullable=False),
        sa.Column("meaning", sa.Text(), nullable=False),
        sa.Column("action", sa.String(32), nullable=False),
        sa.Column("argument", sa.Text(), nullable=False),
        sa.Column("active", sa.Boolean(), nullable=False),
        sa.ForeignKeyConstraint(
            ["department_id"], ["departments.id"], name=op.f("fk_radio_codes_department_id")
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_radio_codes")),
        sa.UniqueConstraint(
            "department_id", "code", name=op.f("uq_radio_codes_department_id_code")
        ),
    )
    op.create_table(
        "fixes",
        sa.Column("id", INTEGER, nullable=False),
        sa.Column("department_id", INTEGER, nullable=False),
        sa.Column("incident_id", INTEGER, nullable=True),
        sa.Column("unit_id", INTEGER, nullable=True),
        sa.Column("member_id", INTEGER, nullable=True),
        sa.Column("at", sa.DateTime(), nullable=False),
        sa.Column("lat", sa.Double(), nullable=False),
        sa.Column("lon", sa.Double(), nullable=False),
        sa.Column("accuracy_m", sa.Double(), nullable=True),
        sa.ForeignKeyConstraint(
            ["department_id"], ["departments.id"], name=op.f("fk_fixes_department_id")
        ),
        sa.ForeignKeyConstraint(
            ["incident_id"], ["incidents.id"], name=op.f("fk_fixes_incident_id")
        ),
        sa.ForeignKeyConstraint(["member_id"], ["members.id"], name=op.f("fk_fixes_member_id")),
        sa.ForeignKeyConstraint(["unit_id"], ["units.id"], name=op.f("fk_fixes_unit_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_fixes")),
    )
    with op.batch_alter_table("fixes") as batch_op:
        batch_op.create_index(batch_op.f("ix_fixes_incident_id"), ["incident_id"])
        batch_op.create_index(batch_op.f("ix_fixes_member_id"), ["member_id"])

    op.create_table(
        "help_requests",
        sa.Column("id", INTEGER, nullable=False),
        sa.Column("department_id", INTEGER, nullable=False),
        sa.Column("incident_id", INTEGER, nullable=False),
        sa.Column("need", sa.String(32), nullable=False),
        sa.Column("unit_type", sa.Text(), nullable=False),
        sa.Column("asked_by_id", INTEGER, nullable=True),
        sa.Column("asked_at", sa.DateTime(), nullable=False),
        sa.Column("decided_at", sa.DateTime(), nullable=True),
        sa.Column("approved", sa.Boolean(), nullable=False),
        sa.ForeignKeyConstraint(
            ["asked_by_id"], ["members.id"], name=op.f("fk_help_requests_asked_by_id")
        ),
        sa.ForeignKeyConstraint(
            ["department_id"], ["departments.id"], name=op.f("fk_help_requests_department_id")
        ),
        sa.ForeignKeyConstraint(
            ["incident_id"], ["incidents.id"], name=op.f("fk_help_requests_incident_id")
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_help_requests")),
    )
    with op.batch_alter_table("help_requests") as batch_op:
        batch_op.create_index(batch_op.f("ix_help_requests_incident_id"), ["incident_id"])

    op.create_table(
        "maydays",
        sa.Column("id", INTEGER, nullable=False),
        sa.Column("department_id", INTEGER, nullable=False),
        sa.Column("incident_id", INTEGER, nullable=True),
        sa.Column("member_id", INTEGER, nullable=True),
        sa.Column("text", sa.Text(), nullable=False),
        sa.Column("raised_at", sa.DateTime(), nullable=False),
        sa.Column("rings", INTEGER, nullable=False),
        sa.Column("acknowledged_at", sa.DateTime(), nullable=True),
        sa.Column("acknowledged_by_id", INTEGER, nullable=True),
        sa.ForeignKeyConstraint(
            ["acknowledged_by_id"], ["members.id"], name=op.f("fk_maydays_acknowledged_by_id")
        ),
        sa.ForeignKeyConstraint(
            ["department_id"], ["departments.id"], name=op.f("fk_maydays_department_id")
        ),
        sa.ForeignKeyConstraint(
            ["incident_id"], ["incidents.id"], name=op.f("fk_maydays_incident_id")
        ),
        sa.ForeignKeyConstraint(["member_id"], ["members.id"], name=op.f("fk_maydays_member_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_maydays")),
    )
    with op.batch_alter_table("maydays") as batch_op:
        batch_op.create_index(batch_op.f("ix_maydays_incident_id"), ["incident_id"])

    op.create_table(
        "roll_calls",
        sa.Column("id", INTEGER, nullable=False),
        sa.Column("department_id", INTEGER, nullable=False),
        sa.Column("incident_id", INTEGER, nullable=False),
        sa.Column("started_at", sa.DateTime(), nullable=False),
        sa.ForeignKeyConstraint(
            ["department_id"], ["departments.id"], name=op.f("fk_roll_calls_department_id")
        ),
        sa.ForeignKeyConstraint(
            ["incident_id"], ["incidents.id"], name=op.f("fk_roll_calls_incident_id")
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_roll_calls")),
    )
    with op.batch_alter_table("roll_calls") as batch_op:
        batch_op.create_index(batch_op.f("ix_roll_calls_incident_id"), ["incident_id"])

    op.create_table(
        "instructions",
        sa.Column("id", INTEGER, nullable=False),
        sa.Column("department_id", INTEGER, nullable=False),
        sa.Column("incident_id", INTEGER, nullable=False),
        sa.Column("assignment_id", INTEGER, nullable=False),
        sa.Column("text", sa.Text(), nullable=False),
        sa.Column("sent_by_id", INTEGER, nullable=True),
        sa.Column("sent_at", sa.DateTime(), nullable=False),
        sa.Column("acknowledged_at", sa.DateTime(), nullable=True),
        sa.ForeignKeyConstraint(
            ["assignment_id"], ["assignments.id"], name=op.f("fk_instructions_assignment_id")
        ),
        sa.ForeignKeyConstraint(
            ["department_id"], ["departments.id"], name=op.f("fk_instructions_department_id")
        ),
        sa.ForeignKeyConstraint(
            ["incident_id"], ["incidents.id"], name=op.f("fk_instructions_incident_id")
        ),
        sa.ForeignKeyConstraint(
            ["sent_by_id"], ["members.id"], name=op.f("fk_instructions_sent_by_id")
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_instructions")),
    )
    with op.batch_alter_table("instructions") as batch_op:
        batch_op.create_index(batch_op.f("ix_instructions_incident_id"), ["incident_id"])

    op.create_table(
        "roll_lines",
        sa.Column("id", INTEGER, nullable=False),
        sa.Column("department_id", INTEGER, nullable=False),
        sa.Column("roll_call_id", INTEGER, nullable=False),
        sa.Column("unit_id", INTEGER, nullable=True),
        sa.Column("member_id", INTEGER, nullable=True),
        sa.Column("presence", sa.String(32), nullable=False),
        sa.ForeignKeyConstraint(
            ["department_id"], ["departments.id"], name=op.f("fk_roll_lines_department_id")
        ),
        sa.ForeignKeyConstraint(
            ["member_id"], ["members.id"], name=op.f("fk_roll_lines_member_id")
        ),
        sa.ForeignKeyConstraint(
            ["roll_call_id"], ["roll_calls.id"], name=op.f("fk_roll_lines_roll_call_id")
        ),
        sa.ForeignKeyConstraint(["unit_id"], ["units.id"], name=op.f("fk_roll_lines_unit_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_roll_lines")),
    )
    with op.batch_alter_table("roll_lines") as batch_op:
        batch_op.create_index(batch_op.f("ix_roll_lines_roll_call_id"), ["roll_call_id"])

    op.create_table(
        "seats",
        sa.Column("id", INTEGER, nullable=False),
        sa.Column("department_id", INTEGER, nullable=False),
        sa.Column("assignment_id", INTEGER, nullable=False),
        sa.Column("member_id", INTEGER, nullable=False),
        sa.ForeignKeyConstraint(
            ["assignment_id"], ["assignments.id"], name=op.f("fk_seats_assignment_id")
        ),
        sa.ForeignKeyConstraint(
            ["department_id"], ["departments.id"], name=op.f("fk_seats_department_id")
        ),
        sa.ForeignKeyConstraint(["member_id"], ["members.id"], name=op.f("fk_seats_member_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_seats")),
        sa.UniqueConstraint(
            "assignment_id", "member_id", name=op.f("uq_seats_assignment_id_member_id")
        ),
    )
    with op.batch_alter_table("seats") as batch_op:
        batch_op.create_index(batch_op.f("ix_seats_member_id"), ["member_id"])

    with op.batch_alter_table("assignments") as batch_op:
        batch_op.add_column(sa.Column("driver_id", INTEGER, nullable=True))
        batch_op.add_column(sa.Column("leader_id", INTEGER, nullable=True))
        batch_op.add_column(sa.Column("odometer_out", INTEGER, nullable=True))
        batch_op.add_column(sa.Column("odometer_back", INTEGER, nullable=True))
        batch_op.add_column(
            sa.Column("arrival_suggested", sa.Boolean(), server_default=sa.false(), nullable=False)
        )
        batch_op.add_column(sa.Column("refused_at", sa.DateTime(), nullable=True))
        batch_op.add_column(sa.Column("en_route_at", sa.DateTime(), nullable=True))
        batch_op.add_column(sa.Column("on_scene_at", sa.DateTime(), nullable=True))
        batch_op.add_column(sa.Column("returning_at", sa.DateTime(), nullable=True))
        batch_op.add_column(sa.Column("in_quarters_at", sa.DateTime(), nullable=True))
        batch_op.add_column(sa.Column("available_at", sa.DateTime(), nullable=True))
        batch_op.create_index(batch_op.f("ix_assignments_unit_id"), ["unit_id"])
        batch_op.create_foreign_key(
            batch_op.f("fk_assignments_driver_id"), "members", ["driver_id"], ["id"]
        )
        batch_op.create_foreign_key(
            batch_op.f("fk_assignments_leader_id"), "members", ["leader_id"], ["id"]
        )

    with op.batch_alter_table("incidents") as batch_op:
        batch_op.add_column(sa.Column("commander_id", INTEGER, nullable=True))
        batch_op.add_column(sa.Column("command_post", sa.Text(), server_default="", nullable=False))
        batch_op.add_column(sa.Column("size_up", sa.Text(), server_default="", nullable=False))
        batch_op.add_column(
            sa.Column("radio_channel", sa.Text(), server_default="", nullable=False)
        )
        batch_op.add_column(sa.Column("roll_call_minutes", INTEGER, nullable=True))
        batch_op.add_column(sa.Column("major_at", sa.DateTime(), nullable=True))
        batch_op.add_column(sa.Column("raised_at", sa.DateTime(), nullable=True))
        batch_op.add_column(sa.Column("summary", sa.Text(), server_default="", nullable=False))
        batch_op.add_column(sa.Column("materials", sa.Text(), server_default="", nullable=False))
        batch_op.add_column(sa.Column("signed_by_id", INTEGER, nullable=True))
        batch_op.add_column(sa.Column("departed_at", sa.DateTime(), nullable=True))
        batch_op.add_column(sa.Column("controlled_at", sa.DateTime(), nullable=True))
        batch_op.add_column(sa.Column("finished_at", sa.DateTime(), nullable=True))
        batch_op.add_column(sa.Column("signed_at", sa.DateTime(), nullable=True))
        batch_op.create_foreign_key(
            batch_op.f("fk_incidents_commander_id"), "members", ["commander_id"], ["id"]
        )
        batch_op.create_foreign_key(
            batch_op.f("fk_incidents_signed_by_id"), "members", ["signed_by_id"], ["id"]
        )

    with op.batch_alter_table("units") as batch_op:
        batch_op.add_column(sa.Column("state_at", sa.DateTime(), nullable=True))
        batch_op.add_column(sa.Column("state_reason", sa.Text(), server_default="", nullable=False))
        batch_op.add_column(sa.Column("odometer_km", INTEGER, nullable=True))
        batch_op.add_column(sa.Column("tracker_hash", sa.Text(), nullable=True))
        batch_op.create_index(batch_op.f("ix_units_tracker_hash"), ["tracker_hash"])
