//! Groups with their members and managers, to and from a spreadsheet.

use countersign_domain::{
    i18n::{Joint, Message},
    problem::ErrorCode,
};
use std::collections::{HashMap, HashSet};

use countersign_domain::{
    audit::Event,
    email::Email,
    groups::{
        Change, Group,
        transfer::{GroupImport, GroupImportAction as Action, GroupImportChange},
    },
    ids::{GroupId, OrganizationId, UserId},
    people::Permission,
    problem::Problem,
    text,
};
use sqlx::PgConnection;
use uuid::Uuid;

use super::{
    grants::{self, Attribution, GrantAction, GrantChange},
    membership,
};
use crate::{
    Actor, Core, Error, Result, audit,
    infra::{
        database::{Lock, extend_timeouts},
        search, spreadsheet,
    },
    people::import::table::{self, Line},
};

const MAX_LISTED_PROBLEMS: usize = 200;
const HEADINGS: [&str; 7] = ["Group", "Group name", "E-mail", "Person", "Part", "Origin", "Ends (UTC)"];

/// What each column that is read may be called, without case, accents or punctuation.
const KEY: &str = "group groupkey key gruppe groupe groupemail";
const NAME: &str = "groupname gruppenname nomdugroupe";
const MEMBER: &str = "email emailaddress mail member memberemail mitglied emailadresse membre adresseemail courriel userprincipalname person user";
const PART: &str = "part role memberrole rolle";
const ORIGIN: &str = "origin";
const ENDS: &str = "ends endsutc";

/// A row for each member and each manager, and for each group that has neither.
pub async fn export(core: &Core, actor: &Actor, only: Option<&str>) -> Result<Vec<u8>> {
    actor.require(Permission::UserRead)?;
    if let Some(key) = only {
        super::get(core, actor, key).await?;
    }
    let mut tx = core.write_pool.begin().await?;
    extend_timeouts(&mut tx).await?;
    let rows = sqlx::query!(
        r#"SELECT key, name, email AS "email?", display_name AS "display_name?", part, origin, ends_at FROM groups LEFT JOIN (
               SELECT parts.*, email, display_name, sort_name FROM (
                   SELECT group_id, user_id, 'member' AS part, string_agg(DISTINCT origin, ', ') AS origin,
                       CASE WHEN every(expires_at IS NOT NULL) THEN max(expires_at) END AS ends_at
                   FROM grants GROUP BY group_id, user_id
                   UNION ALL SELECT group_id, user_id, 'manager', NULL, NULL FROM group_managers
               ) parts JOIN users ON id = user_id WHERE in_scope(organization_id, $2)
           ) people ON group_id = id
           WHERE in_scope(organization_id, $1) AND ($3::text IS NULL OR key = $3) ORDER BY key, part, sort_name"#,
        actor.readable_scope() as _,
        actor.writable_scope() as _,
        only,
    );
    let rows = rows.fetch_all(&mut *tx).await?.into_iter().map(|row| {
        let ends = row.ends_at.map(|at| at.format("%Y-%m-%d %H:%M:%S").to_string());
        [Some(row.key), Some(row.name), row.email, row.display_name, row.part, row.origin, ends]
            .map(Option::unwrap_or_default)
    });
    audit::record(&mut *tx, core.now(), Event::GroupsExported.by(actor.id())).await?;
    tx.commit().await?;
    Ok([spreadsheet::heading(HEADINGS)?, spreadsheet::rows(rows)?].concat())
}

fn column(header: &[String], names: &str) -> Option<usize> {
    let bare = |heading: &String| search::words(heading.split('[').next().unwrap_or_default()).concat();
    names.split(' ').find_map(|name| header.iter().position(|heading| bare(heading) == name))
}

/// Creates the groups that do not exist, and adds members and managers: all rows, or none. It removes nobody.
pub async fn import(core: &Core, actor: &Actor, file: Vec<u8>, is_dry_run: bool) -> Result<GroupImport> {
    actor.require(Permission::GroupManage)?;
    actor.require(Permission::UserRead)?;
    let score = |cells: &[String]| {
        column(cells, KEY)
            .map_or(0, |_| [KEY, NAME, MEMBER, PART].iter().filter_map(|names| column(cells, names)).count())
    };
    let read = tokio::task::spawn_blocking(move || {
        table::read(&file, score, "No header with a column \"Group\" was found. It holds each group's key.")
    });
    let (header, lines) =
        read.await.map_err(Error::internal)?.map_err(|error| Error::invalid(error.path, error.message))?;
    let mut tx = Lock::GroupNames.begin(core).await?;
    extend_timeouts(&mut tx).await?;
    let (mut plan, mut problems) = (Plan::load(&mut tx, actor).await?, Vec::new());
    let places = [KEY, NAME, MEMBER, PART, ORIGIN, ENDS].map(|names| column(&header, names));
    for line in &lines {
        if let Err(message) = plan.add(actor, line, places) {
            problems.extend(
                (problems.len() < MAX_LISTED_PROBLEMS).then(|| Problem::new(format!("row {}", line.0), message)),
            );
        }
    }
    if !problems.is_empty() {
        return Err(problems.into());
    }
    let conflicts = crate::access::conflicts::among(&mut tx, &plan.new_members(), core.now()).await?;
    if !conflicts.is_empty() {
        return Err(Error::conflict(ErrorCode::AccessConflict, Message::List(Joint::Space, conflicts)));
    }
    if !is_dry_run {
        plan.store(core, &mut tx, actor).await?;
        tx.commit().await?;
    }
    Ok(plan.report)
}

#[derive(Default)]
struct Plan {
    groups: HashMap<String, Group>,
    /// Each address's people, with their organizations.
    people: HashMap<String, Vec<(UserId, Option<OrganizationId>)>>,
    /// Each group and person, and whether as a manager.
    held: HashSet<(Uuid, Uuid, bool)>,
    deactivated: HashSet<UserId>,
    created: Vec<Group>,
    added: Vec<(GroupId, UserId, bool)>,
    report: GroupImport,
}

impl Plan {
    async fn load(connection: &mut PgConnection, actor: &Actor) -> Result<Self> {
        let mut plan = Self::default();
        let groups = super::matching(&mut *connection, actor.readable_scope(), None, "", i64::MAX).await?;
        plan.groups.extend(groups.into_iter().map(|group| (group.key.clone(), group)));
        let people = sqlx::query!(
            "SELECT id, email, organization_id, active FROM users WHERE in_scope(organization_id, $1)",
            actor.readable_scope() as _
        );
        for person in people.fetch_all(&mut *connection).await? {
            plan.deactivated.extend((!person.active).then_some(UserId(person.id)));
            plan.people
                .entry(person.email)
                .or_default()
                .push((UserId(person.id), person.organization_id.map(OrganizationId)));
        }
        let held = sqlx::query!(
            r#"SELECT group_id AS "group!", user_id AS "user!", false AS "manages!" FROM group_members UNION ALL SELECT group_id, user_id, true FROM group_managers"#
        );
        plan.held.extend(held.fetch_all(connection).await?.into_iter().map(|row| (row.group, row.user, row.manages)));
        Ok(plan)
    }

    fn add(&mut self, actor: &Actor, (row, cells): &Line, places: [Option<usize>; 6]) -> Result<(), String> {
        let [key, name, member, part, origin, ends] =
            places.map(|place| place.and_then(|place| cells.get(place)).map_or("", String::as_str));
        // Google names a group by its address.
        let key = text::key(&key.split('@').next().unwrap_or_default().to_lowercase())
            .map_err(|message| format!("\"{}\" cannot be a group's key. {message}", text::one_line(key, 80)))?;
        let before = self.report.changes.len();
        let mut note = |action, value: &str| {
            self.report.changes.push(GroupImportChange { row: *row, action, group: key.clone(), value: value.into() })
        };
        if !self.groups.contains_key(&key) {
            let name = text::name(if name.is_empty() { &key } else { spreadsheet::unescaped(name) }, 200)?;
            note(Action::CreateGroup, &name);
            self.created.push(Group {
                id: GroupId(Uuid::now_v7()),
                organization_id: actor.organization(),
                key: key.clone(),
                name,
            });
            self.groups.extend(self.created.last().map(|group| (key.clone(), group.clone())));
        }
        // A grant that ends, or that a rule or a package gives, must not turn into a permanent one.
        if !ends.is_empty() || origin == "rule" || origin == "package" {
            self.report.skipped += 1;
            return Ok(());
        }
        if !member.is_empty() {
            let (group, address) = (&self.groups[&key], member.parse::<Email>()?);
            let manages = match search::fold(part).as_str() {
                "" | "member" | "mitglied" | "membre" => false,
                "manager" | "owner" | "verwalter" | "besitzer" | "gestionnaire" | "proprietaire" => true,
                _ => return Err(format!("\"{}\" is neither member nor manager.", text::one_line(part, 80))),
            };
            let scope = membership::member_scope(actor, group);
            let found =
                self.people.get(address.as_str()).into_iter().flatten().filter(|(_, owner)| scope.admits(*owner));
            let user = match found.collect::<Vec<_>>()[..] {
                [(user, _)] => *user,
                [] => {
                    return Err(format!(
                        "Nobody who can be in this group has the address {address}. Import the people first."
                    ));
                }
                _ => return Err(format!("More than one person has the address {address}.")),
            };
            // An old file must not give a leaver their groups back.
            if self.deactivated.contains(&user) && !self.held.contains(&(group.id.0, user.0, manages)) {
                self.report.skipped += 1;
                return Ok(());
            }
            if self.held.insert((group.id.0, user.0, manages)) {
                actor.require_writable(group.organization_id).map_err(|error| error.to_string())?;
                note(if manages { Action::AddManager } else { Action::AddMember }, address.as_str());
                self.added.push((group.id, user, manages));
            }
        }
        self.report.unchanged += usize::from(self.report.changes.len() == before);
        Ok(())
    }

    fn new_members(&self) -> Vec<GrantChange> {
        let members = self.added.iter().filter(|(.., manages)| !manages);
        members.map(|&(group, user, _)| GrantChange { group, user, action: GrantAction::AddManually }).collect()
    }

    async fn store(&self, core: &Core, tx: &mut PgConnection, actor: &Actor) -> Result<()> {
        for group in &self.created {
            super::insert(tx, core, actor, group).await?;
        }
        let mut records = Vec::new();
        for &(group, user, _) in self.added.iter().filter(|(.., manages)| *manages) {
            let event = membership::change_manager(tx, group, user, Change::Add).await?;
            records.extend(event.map(|event| event.by(actor.id()).about(user)));
        }
        grants::write_many(tx, Attribution::new(core.now(), actor.id()), &self.new_members()).await?;
        audit::record_all(tx, core.now(), None, &records).await
    }
}
