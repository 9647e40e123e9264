//! The options of a field that takes them from a lookup list or a connector: searching them, and checking a choice.

use std::collections::BTreeMap;

use countersign_domain::{
    Values,
    choices::MAX_SUGGESTED,
    forms::{Form, as_input},
    i18n::{Message, t},
    ids::{ListId, UserId},
    lists::{LABEL, MAX_LIST_COLUMNS, MAX_VALUE_CHARS, OptionSearch, VALUE},
    people::Permission,
    runs, text,
    workflows::{fields::OptionsFrom, views::FormSource},
};
use serde_json::Value;

use super::entries;
use crate::{
    Actor, Core, Error, Result,
    connectors::{self, ConnectorClient},
    infra::{database::Db, scope::Scope, search::fold},
    runs::{Lookups, open_form::OpenForm},
};

/// Reads the options of one transition or one search. A connector is called once for each set of parameters.
#[derive(Default)]
pub(crate) struct OptionReader {
    lists: BTreeMap<String, Option<ListId>>,
    answers: BTreeMap<OptionsFrom, Result<Vec<Values>, Message>>,
}

/// Whose options they are: where the run belongs, and who published its version.
#[derive(Clone, Copy)]
pub(crate) struct Reach<'a> {
    pub core: &'a Core,
    pub scope: Scope,
    pub publisher: UserId,
}

/// More calls than this for one form would keep its caller waiting for too long.
const MAX_CALLS: usize = 20;

impl OptionReader {
    /// The option with this value, if it is on offer, or why that cannot be told.
    pub async fn find(
        &mut self,
        db: &mut Db<'_>,
        reach: Reach<'_>,
        source: &OptionsFrom,
        value: &str,
    ) -> Result<Result<Option<Values>, Message>> {
        let OptionsFrom::List { list, filter } = source else {
            let all = self.call(db, reach, source).await?;
            return Ok(all
                .as_ref()
                .map(|all| all.iter().find(|option| option[VALUE] == value).cloned())
                .map_err(Clone::clone));
        };
        let Some(list) = self.list(db, reach, list).await? else { return Ok(Err(t!("answer-options-unavailable"))) };
        let connection = &mut *db.connection().await?;
        let is_on_offer =
            |entry: &Values| filter.iter().all(|(column, wanted)| entry.get(column).is_some_and(|cell| cell == wanted));
        if let Some(entry) = entries::with_value(&mut *connection, list, value).await? {
            return Ok(Ok(Some(entry).filter(is_on_offer)));
        }
        // Without scripts nothing can be searched, and people know an entry by its label.
        let alike =
            entries::matching(connection, list, (value, filter), Default::default(), MAX_SUGGESTED.into()).await?;
        let mut named =
            alike.into_iter().map(|(_, entry)| entry).filter(|entry| fold(&as_input(&entry[LABEL])) == fold(value));
        Ok(Ok(named.next().filter(|_| named.next().is_none())))
    }

    /// An option whose value is the query comes first.
    async fn search(
        &mut self,
        db: &mut Db<'_>,
        reach: Reach<'_>,
        source: &OptionsFrom,
        query: &str,
    ) -> Result<Vec<Values>> {
        let unavailable = |cause| Error::invalid("", cause);
        let mut found = Vec::from_iter(self.find(db, reach, source, query).await?.map_err(unavailable)?);
        let matches = match source {
            OptionsFrom::List { list, filter } => {
                let list = self.list(db, reach, list).await?.ok_or_else(|| Error::not_found("list"))?;
                let first = entries::matching(
                    &mut *db.connection().await?,
                    list,
                    (query, filter),
                    Default::default(),
                    MAX_SUGGESTED.into(),
                )
                .await?;
                first.into_iter().map(|(_, entry)| entry).collect()
            }
            OptionsFrom::Connector { .. } => {
                let (wanted, all) = (fold(query), self.call(db, reach, source).await?);
                let is_match = |option: &&Values| {
                    let text = fold(&format!("{} {}", as_input(&option[LABEL]), as_input(&option[VALUE])));
                    wanted.split_whitespace().all(|word| text.contains(word))
                };
                all.iter().flatten().filter(is_match).take(MAX_SUGGESTED as usize).cloned().collect::<Vec<_>>()
            }
        };
        let first = found.first().cloned();
        found.extend(matches.into_iter().filter(|option| Some(option) != first.as_ref()));
        Ok(found)
    }

    async fn list(&mut self, db: &mut Db<'_>, reach: Reach<'_>, key: &str) -> Result<Option<ListId>> {
        if !self.lists.contains_key(key) {
            let id = sqlx::query_scalar!(
                "SELECT id FROM lookup_lists WHERE key = $1 AND in_scope(organization_id, $2)",
                key,
                reach.scope as _
            );
            self.lists.insert(key.to_owned(), id.fetch_optional(&mut *db.connection().await?).await?.map(ListId));
        }
        Ok(self.lists[key])
    }

    async fn call(
        &mut self,
        db: &mut Db<'_>,
        reach: Reach<'_>,
        source: &OptionsFrom,
    ) -> Result<&Result<Vec<Values>, Message>> {
        if let (OptionsFrom::Connector { connector, command, params }, false) =
            (source, self.answers.contains_key(source))
        {
            let usable =
                connectors::usable(&mut *db.connection().await?, connector, reach.publisher, reach.scope).await?;
            let answer = match usable {
                _ if self.answers.len() >= MAX_CALLS => Err(format!("one form needs more than {MAX_CALLS} calls")),
                Some((id, true)) => {
                    let values = params.iter().map(|(name, text)| (name.clone(), text.as_str().into())).collect();
                    let client = ConnectorClient::open(reach.core, id).await?.backing_off();
                    client.query(command, &values).await.map_err(|error| error.cause).and_then(options_in)
                }
                _ => Err("it is gone, or the workflow's publisher may not use it".to_owned()),
            };
            // The cause may quote the other system, so it is for the operator's log and not for the form.
            let hidden = |cause: String| {
                tracing::warn!(connector, command, cause, "a form's options could not be read");
                t!("answer-options-unavailable")
            };
            self.answers.insert(source.clone(), answer.map_err(hidden));
        }
        self.answers.get(source).ok_or_else(|| Error::internal("a list was taken for a connector"))
    }
}

/// Takes a list, or an object that has one. Each item is a text, or an object with a `value` or an `id`.
fn options_in(answer: Value) -> Result<Vec<Values>, String> {
    let named = ["items", "options", "value", "data", "results", "Resources"].iter().map(|key| &answer[key]);
    let any = answer.as_object().into_iter().flat_map(Values::values);
    let items =
        [&answer].into_iter().chain(named).chain(any).find_map(Value::as_array).ok_or("its answer has no list")?;
    let option = |item: &Value| {
        let plain = |cell: &Value| {
            (!cell.is_object() && !cell.is_array()).then(|| text::one_line(&as_input(cell), MAX_VALUE_CHARS))
        };
        let first = |keys: &[&str]| {
            keys.iter().map(|key| &item[key]).chain([item]).filter_map(plain).find(|text| !text.is_empty())
        };
        let value = first(&[VALUE, "id", "key", "code"])?;
        let label = first(&[LABEL, "displayName", "name", "title"]).unwrap_or_else(|| value.clone());
        let cells = item.as_object().into_iter().flatten().filter(|(name, _)| text::is_identifier(name));
        let cells = cells.filter_map(|(name, cell)| Some((name.clone(), plain(cell)?.into()))).take(MAX_LIST_COLUMNS);
        Some(cells.chain([(VALUE.into(), value.into()), (LABEL.into(), label.into())]).collect())
    };
    Ok(items.iter().filter_map(option).collect())
}

/// The first options that match, as far as the answers so far narrow them. The caller must be able to fill the field in.
pub async fn search(core: &Core, actor: &Actor, source: &FormSource, search: &OptionSearch) -> Result<Vec<Values>> {
    let OpenForm { published, organization, run } = OpenForm::load(core, actor, source).await?;
    let (workflow, db) = (&published.workflow, &mut Db::Shared(core));
    let variables = run.form_variables(workflow);
    let calendar = core.calendar();
    let form = Form::new(&variables, source.stage(), &run.variables).of(workflow.definition(), Some(&calendar));
    let name = search.field.split(['[', '.']).next().unwrap_or_default();
    if !form.fields().any(|field| field.name == name && field.has(|part| part.kind.options_from().is_some())) {
        return Err(Error::not_found("field"));
    }
    let mut given = search.variables.clone();
    given.retain(|name, _| !run.state().presets.contains(name));
    // `lines.costCentre` is the cell of a first row.
    let path = match search.field.split_once('.').filter(|(table, _)| *table == name) {
        Some((table, column)) => {
            given.entry(table).or_insert_with(|| serde_json::json!([{}]));
            format!("{table}[0].{column}")
        }
        None => search.field.clone(),
    };
    let mut lookups = Lookups::new(core, &published, organization, []);
    let narrowed =
        lookups.until_known(db, |facts| runs::options_at((workflow, &run, facts), form, &path, given.clone())).await?;
    let reach = Reach { core, scope: Scope::GlobalOr(organization), publisher: published.publisher };
    match narrowed {
        Some(source) => OptionReader::default().search(db, reach, &source, search.query.trim()).await,
        None => Ok(Vec::new()),
    }
}

/// Searches as a draft's form would once the caller had published it. `source` has the answers in its templates.
pub async fn search_for_draft(core: &Core, actor: &Actor, source: &OptionsFrom, query: &str) -> Result<Vec<Values>> {
    match source {
        OptionsFrom::List { list, .. } => drop(super::get(core, actor, list).await?),
        OptionsFrom::Connector { .. } => {
            actor.require_any(&[Permission::WorkflowCreate, Permission::WorkflowUpdate])?
        }
    }
    let reach = Reach { core, scope: actor.readable_scope(), publisher: actor.id() };
    OptionReader::default().search(&mut Db::Shared(core), reach, source, query.trim()).await
}
