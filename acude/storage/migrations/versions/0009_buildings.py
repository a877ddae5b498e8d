"""Buildings, their occupants and their emergencies."""

import sqlalchemy as sa
from alembic import op

revision = "0009"
down_revision = "0008"

INTEGER = sa.BigInteger().with_variant(sa.Integer(), "sqlite")


def upgrade() -> None:
    op.create_table(
        "building_entry_kinds",
        sa.Column("id", INTEGER, nullable=False),
        sa.Column("department_id", INTEGER, nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("active", sa.Boolean(), nullable=False),
        sa.ForeignKeyConstraint(
            ["department_id"],
            ["departments.id"],
            name=op.f("fk_building_entry_kinds_department_id"),
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_building_entry_kinds")),
        sa.UniqueConstraint(
            "department_id", "name", name=op.f("uq_building_entry_kinds_department_id_name")
        ),
    )
    op.create_table(
        "organisations",
        sa.Column("id", INTEGER, nullable=False),
        sa.Column("department_id", INTEGER, nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["department_id"], ["departments.id"], name=op.f("fk_organisations_department_id")
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_organisations")),
        sa.UniqueConstraint(
            "department_id", "name", name=op.f("uq_organisations_department_id_name")
        ),
    )
    op.create_table(
        "buildings",
        sa.Column("id", INTEGER, nullable=False),
        sa.Column("department_id", INTEGER, nullable=False),
        sa.Column("organisation_id", INTEGER, nullable=True),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("address", sa.Text(), nullable=False),
        sa.Column("lat", sa.Double(), nullable=True),
        sa.Column("lon", sa.Double(), nullable=True),
        sa.Column("lifts", INTEGER, nullable=False),
        sa.Column("exits", INTEGER, nullable=False),
        sa.Column("plans", sa.JSON(), nullable=False),
        sa.Column("images", sa.JSON(), nullable=False),
        sa.Column("layout", sa.JSON(), nullable=False),
        sa.Column("layout_digest", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["department_id"], ["departments.id"], name=op.f("fk_buildings_department_id")
        ),
        sa.ForeignKeyConstraint(
            ["organisation_id"], ["organisations.id"], name=op.f("fk_buildings_organisation_id")
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_buildings")),
        sa.UniqueConstraint("department_id", "name", name=op.f("uq_buildings_department_id_name")),
    )
    op.create_table(
        "occupants",
        sa.Column("id", INTEGER, nullable=False),
        sa.Column("department_id", INTEGER, nullable=False),
        sa.Column("channel", sa.String(32), nullable=False),
        sa.Column("address", sa.Text(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("member_id", INTEGER, nullable=True),
        sa.Column("no_stairs", sa.Boolean(), nullable=False),
        sa.Column("typing", sa.Text(), nullable=True),
        sa.Column("seen_at", sa.DateTime(), nullable=False),
        sa.ForeignKeyConstraint(
            ["department_id"], ["departments.id"], name=op.f("fk_occupants_department_id")
        ),
        sa.ForeignKeyConstraint(["member_id"], ["members.id"], name=op.f("fk_occupants_member_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_occupants")),
        sa.UniqueConstraint(
            "address",
            "channel",
            "department_id",
            name=op.f("uq_occupants_address_channel_department_id"),
        ),
    )
    op.create_table(
        "security_officers",
        sa.Column("id", INTEGER, nullable=False),
        sa.Column("department_id", INTEGER, nullable=False),
        sa.Column("building_id", INTEGER, nullable=False),
        sa.Column("member_id", INTEGER, nullable=False),
        sa.ForeignKeyConstraint(
            ["building_id"], ["buildings.id"], name=op.f("fk_security_officers_building_id")
        ),
        sa.ForeignKeyConstraint(
            ["department_id"], ["departments.id"], name=op.f("fk_security_officers_department_id")
        ),
        sa.ForeignKeyConstraint(
            ["member_id"], ["members.id"], name=op.f("fk_security_officers_member_id")
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_security_officers")),
        sa.UniqueConstraint(
            "building_id", "member_id", name=op.f("uq_security_officers_building_id_member_id")
        ),
    )
    with op.batch_alter_table("security_officers", schema=None) as batch_op:
        batch_op.create_index(
            batch_op.f("ix_security_officers_member_id"), ["member_id"], unique=False
        )

    op.create_table(
        "signs",
        sa.Column("id", INTEGER, nullable=False),
        sa.Column("department_id", INTEGER, nullable=False),
        sa.Column("building_id", INTEGER, nullable=False),
        sa.Column("point", sa.Text(), nullable=False),
        sa.Column("code", sa.Text(), nullable=False),
        sa.Column("retired_at", sa.DateTime(), nullable=True),
        sa.ForeignKeyConstraint(
            ["building_id"], ["buildings.id"], name=op.f("fk_signs_building_id")
        ),
        sa.ForeignKeyConstraint(
            ["department_id"], ["departments.id"], name=op.f("fk_signs_department_id")
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_signs")),
        sa.UniqueConstraint("code", name=op.f("uq_signs_code")),
    )
    with op.batch_alter_table("signs", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_signs_building_id"), ["building_id"], unique=False)

    op.create_table(
        "building_events",
        sa.Column("id", INTEGER, nullable=False),
        sa.Column("department_id", INTEGER, nullable=False),
        sa.Column("building_id", INTEGER, nullable=False),
        sa.Column("at", sa.DateTime(), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("member_id", INTEGER, nullable=True),
        sa.Column("occupant_id", INTEGER, nullable=True),
        sa.Column("data", sa.JSON(), nullable=False),
        sa.ForeignKeyConstraint(
            ["building_id"], ["buildings.id"], name=op.f("fk_building_events_building_id")
        ),
        sa.ForeignKeyConstraint(
            ["department_id"], ["departments.id"], name=op.f("fk_building_events_department_id")
        ),
        sa.ForeignKeyConstraint(
            ["member_id"], ["members.id"], name=op.f("fk_building_events_member_id")
        ),
        sa.ForeignKeyConstraint(
            ["occupant_id"], ["occupants.id"], name=op.f("fk_building_events_occupant_id")
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_building_events")),
    )
    with op.batch_alter_table("building_events", schema=None) as batch_op:
        batch_op.create_index(
            batch_op.f("ix_building_events_building_id_at"), ["building_id", "at"], unique=False
        )

    op.create_table(
        "emergencies",
        sa.Column("id", INTEGER, nullable=False),
        sa.Column("department_id", INTEGER, nullable=False),
        sa.Column("building_id", INTEGER, nullable=False),
        sa.Column("incident_id", INTEGER, nullable=True),
        sa.Column("is_drill", sa.Boolean(), nullable=False),
        sa.Column("hazards", sa.JSON(), nullable=False),
        sa.Column("blocked", sa.JSON(), nullable=False),
        sa.Column("declared_at", sa.DateTime(), nullable=False),
        sa.Column("last_out_at", sa.DateTime(), nullable=True),
        sa.Column("ended_at", sa.DateTime(), nullable=True),
        sa.Column("outcome", sa.JSON(), nullable=False),
        sa.ForeignKeyConstraint(
            ["building_id"], ["buildings.id"], name=op.f("fk_emergencies_building_id")
        ),
        sa.ForeignKeyConstraint(
            ["department_id"], ["departments.id"], name=op.f("fk_emergencies_department_id")
        ),
        sa.ForeignKeyConstraint(
            ["incident_id"], ["incidents.id"], name=op.f("fk_emergencies_incident_id")
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_emergencies")),
    )
    with op.batch_alter_table("emergencies", schema=None) as batch_op:
        batch_op.create_index(
            batch_op.f("ix_emergencies_incident_id"), ["incident_id"], unique=False
        )
        batch_op.create_index(
            "uq_emergencies_ongoing",
            ["building_id"],
            unique=True,
            sqlite_where=sa.text("ended_at IS NULL"),
            postgresql_where=sa.text("ended_at IS NULL"),
        )

    op.create_table(
        "health_profiles",
        sa.Column("id", INTEGER, nullable=False),
        sa.Column("department_id", INTEGER, nullable=False),
        sa.Column("occupant_id", INTEGER, nullable=False),
        sa.Column("consented_at", sa.DateTime(), nullable=False),
        sa.Column("facts", sa.JSON(), nullable=False),
        sa.ForeignKeyConstraint(
            ["department_id"], ["departments.id"], name=op.f("fk_health_profiles_department_id")
        ),
        sa.ForeignKeyConstraint(
            ["occupant_id"], ["occupants.id"], name=op.f("fk_health_profiles_occupant_id")
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_health_profiles")),
        sa.UniqueConstraint("occupant_id", name=op.f("uq_health_profiles_occupant_id")),
    )
    op.create_table(
        "presences",
        sa.Column("id", INTEGER, nullable=False),
        sa.Column("department_id", INTEGER, nullable=False),
        sa.Column("building_id", INTEGER, nullable=False),
        sa.Column("occupant_id", INTEGER, nullable=False),
        sa.Column("point", sa.Text(), nullable=False),
        sa.Column("scanned_at", sa.DateTime(), nullable=False),
        sa.Column("situation", sa.String(32), nullable=False),
        sa.Column("situation_since", sa.DateTime(), nullable=False),
        sa.Column("asked_for_help", sa.Boolean(), nullable=False),
        sa.Column("route", sa.JSON(), nullable=False),
        sa.Column("needs_route", sa.Boolean(), nullable=False),
        sa.ForeignKeyConstraint(
            ["building_id"], ["buildings.id"], name=op.f("fk_presences_building_id")
        ),
        sa.ForeignKeyConstraint(
            ["department_id"], ["departments.id"], name=op.f("fk_presences_department_id")
        ),
        sa.ForeignKeyConstraint(
            ["occupant_id"], ["occupants.id"], name=op.f("fk_presences_occupant_id")
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_presences")),
        sa.UniqueConstraint(
            "building_id", "occupant_id", name=op.f("uq_presences_building_id_occupant_id")
        ),
    )
    with op.batch_alter_table("presences", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_presences_occupant_id"), ["occupant_id"], unique=False)

    _make_events_append_only()


def _make_events_append_only() -> None:
    if op.get_bind().dialect.name == "sqlite":
        for change in ("UPDATE", "DELETE"):
            op.execute(
                f"CREATE TRIGGER building_events_no_{change.lower()} BEFORE {change} "
                "ON building_events BEGIN SELECT RAISE(ABORT, 'the log is append-only'); END"
            )
        return
    op.execute(
        "CREATE TRIGGER building_events_append_only BEFORE UPDATE OR DELETE OR TRUNCATE "
        "ON building_events EXECUTE FUNCTION refuse_log_change()"
    )
