//! The values of expressions. They borrow from the run's variables, so that a formula costs only what it reads.

use std::{borrow::Cow, cmp::Ordering, collections::BTreeMap, rc::Rc};

use serde_json::Value as Json;

use super::{Fault, Number};
use crate::{
    Values,
    forms::{as_input, as_text},
    lists::VALUE,
    people::attributes::MASK,
    workflows::Variable,
};

#[derive(Clone, Debug)]
pub(super) enum Data<'a> {
    /// An unknown name or attribute. It can be tested, but neither printed nor compared.
    Undefined,
    /// What an `if` without an `else` gives.
    Skipped,
    None,
    Bool(bool),
    Number(Number),
    Text(Cow<'a, str>),
    List(Rc<[Value<'a>]>),
    Object(&'a Values),
    /// The variable `loop`: all items, and the index of the present one.
    Loop(Rc<[Value<'a>]>, usize),
}

#[derive(Clone, Debug)]
pub(super) struct Value<'a> {
    pub data: Data<'a>,
    /// The field whose answer it is, which knows its label and its columns.
    pub field: Option<&'a Variable>,
}

impl<'a> From<Data<'a>> for Value<'a> {
    fn from(data: Data<'a>) -> Self {
        Self { data, field: None }
    }
}

impl From<bool> for Value<'_> {
    fn from(flag: bool) -> Self {
        Data::Bool(flag).into()
    }
}

impl From<Number> for Value<'_> {
    fn from(number: Number) -> Self {
        Data::Number(number).into()
    }
}

impl From<usize> for Value<'_> {
    fn from(count: usize) -> Self {
        Number::Integer(count.into()).into()
    }
}

impl From<String> for Value<'_> {
    fn from(text: String) -> Self {
        Data::Text(text.into()).into()
    }
}

impl<'a> FromIterator<Value<'a>> for Value<'a> {
    fn from_iter<Items: IntoIterator<Item = Self>>(items: Items) -> Self {
        Data::List(items.into_iter().collect()).into()
    }
}

impl<'a> Value<'a> {
    pub fn of(json: &'a Json, field: Option<&'a Variable>) -> Result<Self, Fault> {
        let data = match json {
            Json::Null => Data::None,
            Json::Bool(flag) => Data::Bool(*flag),
            Json::Number(number) => Data::Number(Number::of_json(number)),
            Json::String(text) if text == MASK && field.is_some_and(|field| field.pii) => return Err(Fault::Masked),
            Json::String(text) => Data::Text(text.into()),
            Json::Array(items) => Data::List(items.iter().map(|item| Self::of(item, field)).collect::<Result<_, _>>()?),
            Json::Object(object) => Data::Object(object),
        };
        Ok(Self { data, field })
    }

    /// The answer of this name. A declared field that has none reads as empty.
    pub fn answer(values: &'a Values, fields: &'a [Variable], name: &str) -> Option<Result<Self, Fault>> {
        let field = fields.iter().find(|field| field.name == name);
        Some(Self::of(values.get(name).or_else(|| Some(field?.kind.unanswered()))?, field))
    }

    pub fn attribute(&self, name: &str) -> Result<Self, Fault> {
        let found = match &self.data {
            Data::Undefined | Data::Skipped => return Err(Fault::Empty),
            // Only the server has looked the option up.
            Data::Text(value) if self.is_entry() => {
                return Err(if value.is_empty() { Fault::Empty } else { Fault::Masked });
            }
            Data::Object(object) => {
                Self::answer(object, self.field.map_or(&[], Variable::columns), name).transpose()?
            }
            Data::Loop(items, index) => match name {
                "index" => Some((index + 1).into()),
                "index0" => Some((*index).into()),
                "revindex" => Some((items.len() - index).into()),
                "revindex0" => Some((items.len() - index - 1).into()),
                "length" => Some(items.len().into()),
                "first" => Some((*index == 0).into()),
                "last" => Some((index + 1 == items.len()).into()),
                "depth" => Some(1.into()),
                "depth0" => Some(0.into()),
                "previtem" => index.checked_sub(1).map(|previous| items[previous].clone()),
                "nextitem" => items.get(index + 1).cloned(),
                _ => None,
            },
            _ => None,
        };
        Ok(found.unwrap_or(Data::Undefined.into()))
    }

    pub fn item(&self, key: &Self) -> Result<Self, Fault> {
        let (Data::List(_) | Data::Text(_), Some(index)) = (&self.data, key.number().and_then(Number::whole)) else {
            return self.attribute(key.text().unwrap_or_default());
        };
        let items = self.items()?;
        let index = usize::try_from(if index < 0 { index + items.len() as i64 } else { index }).ok();
        Ok(index.and_then(|index| items.get(index)).cloned().unwrap_or(Data::Undefined.into()))
    }

    /// What a loop goes through: a list's items, a text's letters or an object's keys.
    pub fn items(&self) -> Result<Rc<[Self]>, Fault> {
        Ok(match &self.data {
            Data::Undefined => return Err(Fault::Empty),
            Data::None | Data::Skipped => Rc::new([]),
            Data::List(items) => Rc::clone(items),
            Data::Text(text) => text.chars().map(|letter| String::from(letter).into()).collect(),
            Data::Object(object) => object.keys().map(|key| Data::Text(key.into()).into()).collect(),
            _ => return Err(Fault::Invalid(format!("a {} is not a list", self.kind()))),
        })
    }

    fn is_entry(&self) -> bool {
        self.field.is_some_and(|field| field.kind.options_from().is_some())
    }

    /// Replaces an option from a list or a connector, which has columns, by its value.
    pub fn plain(&self) -> Self {
        match &self.data {
            Data::Object(entry) if self.is_entry() => as_input(entry.get(VALUE).unwrap_or(&Json::Null)).into(),
            Data::List(items) if items.iter().any(Self::is_entry) => items.iter().map(Self::plain).collect(),
            _ => self.clone(),
        }
    }

    pub fn defined(self) -> Result<Self, Fault> {
        if matches!(self.data, Data::Undefined) { Err(Fault::Empty) } else { Ok(self) }
    }

    pub fn is_absent(&self) -> bool {
        matches!(self.data, Data::Undefined | Data::Skipped | Data::None)
    }

    /// Treats absence and "" alike, so that authors need not know which one an unanswered field holds.
    pub fn is_empty(&self) -> bool {
        self.is_absent() || self.text() == Some("")
    }

    pub fn is_true(&self) -> bool {
        match &self.data {
            Data::Bool(flag) => *flag,
            Data::Number(number) => number.compare(0.into()).is_ne(),
            Data::List(items) => !items.is_empty(),
            Data::Object(object) => !object.is_empty(),
            _ => !self.is_empty(),
        }
    }

    pub fn text(&self) -> Option<&str> {
        if let Data::Text(text) = &self.data { Some(text) } else { None }
    }

    /// A flag counts as 0 or 1.
    pub fn number(&self) -> Option<Number> {
        match self.data {
            Data::Number(number) => Some(number),
            Data::Bool(flag) => Some(i64::from(flag).into()),
            _ => None,
        }
    }

    pub fn kind(&self) -> &'static str {
        ["undefined", "none", "bool", "number", "string", "sequence", "map"][self.rank()]
    }

    fn rank(&self) -> usize {
        match self.data {
            Data::Undefined | Data::Skipped => 0,
            Data::None => 1,
            Data::Bool(_) => 2,
            Data::Number(_) => 3,
            Data::Text(_) => 4,
            Data::List(_) => 5,
            Data::Object(_) | Data::Loop(..) => 6,
        }
    }

    pub fn equals(&self, other: &Self) -> bool {
        match (self.number().zip(other.number()), &self.data, &other.data) {
            (Some((one, other)), ..) => one.compare(other).is_eq(),
            (_, Data::Object(one), Data::Object(other)) => one == other,
            _ => self.order(other).is_eq(),
        }
    }

    /// As in Jinja, values of different kinds are ordered by their kind.
    pub fn order(&self, other: &Self) -> Ordering {
        match (&self.data, &other.data) {
            (Data::Bool(one), Data::Bool(other)) => one.cmp(other),
            (Data::Number(one), Data::Number(other)) => one.compare(*other),
            (Data::Text(one), Data::Text(other)) => one.cmp(other),
            (Data::List(one), Data::List(other)) => {
                let mut orders = one.iter().zip(other.iter()).map(|(one, other)| one.order(other));
                orders.find(|order| order.is_ne()).unwrap_or(one.len().cmp(&other.len()))
            }
            (Data::Object(_), Data::Object(_)) => self.spelled().cmp(&other.spelled()),
            _ => self.rank().cmp(&other.rank()),
        }
    }

    /// As Jinja turns it into text, for `~` and the text filters.
    pub fn spelled(&self) -> String {
        match &self.data {
            Data::Text(text) => text.to_string(),
            Data::Number(number) => number.to_string(),
            Data::Object(_) if self.is_entry() => self.plain().spelled(),
            Data::List(items) if items.iter().any(|item| item.row().is_some()) => self.readable(),
            Data::Object(_) if self.row().is_some() => self.readable(),
            _ => {
                to_jinja(&self.to_json()).filter(|_| self.rank() > 0).map(|value| value.to_string()).unwrap_or_default()
            }
        }
    }

    /// As it is printed: a person or a group by name, and a list with commas.
    pub fn readable(&self) -> String {
        match &self.data {
            _ if self.is_absent() => String::new(),
            Data::Bool(flag) => flag.to_string(),
            Data::List(items) => {
                let joint = if items.iter().any(|item| item.row().is_some()) { "; " } else { ", " };
                items.iter().map(Self::readable).collect::<Vec<_>>().join(joint)
            }
            _ => self.row().or_else(|| self.first_of(&["displayName", "name"])).unwrap_or_else(|| self.spelled()),
        }
    }

    /// A table's row as a page shows it, and so without its people's profiles and its options' other columns.
    fn row(&self) -> Option<String> {
        let (Data::Object(cells), Some(columns @ [_, ..])) = (&self.data, self.field.map(Variable::columns)) else {
            return None;
        };
        let cell =
            |column: &Variable| Some(format!("{}: {}", column.title(), as_text(column, cells.get(&column.name)?)));
        Some(columns.iter().filter_map(cell).collect::<Vec<_>>().join(", "))
    }

    pub fn first_of(&self, attributes: &[&str]) -> Option<String> {
        let (Data::Object(object), false) = (&self.data, self.is_entry()) else { return None };
        attributes.iter().find_map(|name| object.get(*name)?.as_str()).map(str::to_owned)
    }

    pub fn to_json(&self) -> Json {
        match &self.data {
            Data::Undefined | Data::Skipped | Data::None | Data::Loop(..) => Json::Null,
            Data::Bool(flag) => (*flag).into(),
            Data::Number(whole @ Number::Integer(_)) => whole.to_json(),
            Data::Number(fraction) => fraction.to_f64().into(),
            Data::Text(text) => text.as_ref().into(),
            Data::List(items) => items.iter().map(Self::to_json).collect(),
            Data::Object(object) => (*object).clone().into(),
        }
    }
}

fn to_jinja(json: &Json) -> Option<minijinja::Value> {
    Some(match json {
        Json::Null => ().into(),
        Json::Bool(flag) => (*flag).into(),
        Json::Number(number) => number.as_i64().map(Into::into).or(number.as_f64().map(Into::into))?,
        Json::String(text) => text.as_str().into(),
        Json::Array(items) => items.iter().map(to_jinja).collect::<Option<Vec<_>>>()?.into(),
        Json::Object(object) => {
            let mut entries = BTreeMap::new();
            for (key, value) in object {
                entries.insert(key.clone(), to_jinja(value)?);
            }
            entries.into()
        }
    })
}
