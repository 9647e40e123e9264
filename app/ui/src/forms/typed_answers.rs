//! Reads the answers to a workflow's variables out of a form's fields.

use chrono::{NaiveDateTime, SecondsFormat};
use countersign_domain::{Values, forms::read_typed_number};
use serde_json::Value;

use super::{
    Fields,
    fields::{MOMENTS, NUMBERS, SEVERAL, SINGLE},
    place::{self, RowKeys},
};
use crate::language::{Locale, locale};

impl Fields {
    /// The answers, with typed numbers and times converted to the format that the API takes.
    pub fn answers(&self) -> Values {
        self.answers_in(&locale())
    }

    /// Like [`Self::answers`], where no page is being rendered.
    pub fn answers_in(&self, locale: &Locale) -> Values {
        let marked = |marker| self.all(marker).filter_map(|name| name.strip_prefix(SINGLE)).collect::<Vec<_>>();
        let (numbers, moments) = (marked(NUMBERS), marked(MOMENTS));
        self.read_answers(&|place, typed| match place::in_any_row(place).as_str() {
            place if numbers.contains(&place) => read_typed_number(typed, locale),
            place if moments.contains(&place) => read_moment(typed, locale).into(),
            _ => typed.into(),
        })
    }

    pub(super) fn answers_as_typed(&self) -> Values {
        self.read_answers(&|_, typed| typed.into())
    }

    fn read_answers(&self, read: &dyn Fn(&str, &str) -> Value) -> Values {
        let (keys, mut answers) = (RowKeys::of(self), Values::new());
        // The cells of a row come together, so its index is seldom looked for.
        let mut latest = ("", "", 0);
        for (name, value) in &self.0 {
            let Some(place) = name.strip_prefix(SINGLE).or(name.strip_prefix(SEVERAL)) else { continue };
            let (holder, key) = match place::split_cell(place) {
                None => (&mut answers, place),
                Some((table, row, column)) => {
                    let rows = keys.rows(table);
                    if (latest.0, latest.1) != (table, row) {
                        let next = Some(latest.2 + 1).filter(|next| rows.get(*next) == Some(&row));
                        let Some(index) = next.or_else(|| rows.iter().position(|key| *key == row)) else { continue };
                        latest = (table, row, index);
                    }
                    let Some(all) = list_at(&mut answers, table) else { continue };
                    all.resize(rows.len(), Values::new().into());
                    let Some(cells) = all[latest.2].as_object_mut() else { continue };
                    (cells, column)
                }
            };
            if name.starts_with(SINGLE) {
                holder.insert(key.to_owned(), read(place, value));
            } else if let Some(items) = list_at(holder, key).filter(|_| !value.is_empty()) {
                items.push(value.as_str().into());
            }
        }
        answers
    }
}

fn list_at<'v>(holder: &'v mut Values, key: &str) -> Option<&'v mut Vec<Value>> {
    holder.entry(key).or_insert_with(|| Value::Array(Vec::new())).as_array_mut()
}

/// A `datetime-local` input gives the time on the reader's clock, and leaves out seconds that are zero.
fn read_moment(typed: &str, locale: &Locale) -> String {
    let local = typed.parse::<NaiveDateTime>().or_else(|_| format!("{typed}:00").parse());
    local.map_or_else(|_| typed.to_owned(), |local| locale.moment_of(local).to_rfc3339_opts(SecondsFormat::Secs, true))
}
