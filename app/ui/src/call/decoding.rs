//! Reads the server's answers in the browser.
//!
//! `serde_json`'s own deserializers make each type's code twice, for an object and for an array, and word every
//! mismatch. That is a tenth of the bundle. An answer is always what `serde_json` wrote of the same type, so this one
//! takes only that shape, and its error says nothing.

use std::fmt;

use serde::de::{
    self, DeserializeOwned, DeserializeSeed, Deserializer, EnumAccess, MapAccess, SeqAccess, VariantAccess, Visitor,
};
use serde_json::{Value, map};

/// `None` if it is not the JSON of a `T`.
pub fn decode<T: DeserializeOwned>(json: &str) -> Option<T> {
    from_value(&parse(json)?)
}

pub(super) fn parse(json: &str) -> Option<Value> {
    serde_json::from_str(json).ok()
}

pub(super) fn from_value<T: DeserializeOwned>(value: &Value) -> Option<T> {
    T::deserialize(Reader(value)).ok()
}

#[derive(Debug)]
struct Mismatch;

impl fmt::Display for Mismatch {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("unexpected JSON")
    }
}

impl std::error::Error for Mismatch {}

impl de::Error for Mismatch {
    fn custom<T: fmt::Display>(_: T) -> Self {
        Self
    }
}

type Read<T> = Result<T, Mismatch>;

#[derive(Clone, Copy)]
struct Reader<'de>(&'de Value);

/// Implements each of the methods by calling `visit` with what `get` finds in the value.
macro_rules! scalars {
    ($($($method:ident)+ => $visit:ident($get:ident);)+) => {$($(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
            visitor.$visit(self.0.$get().ok_or(Mismatch)?)
        }
    )+)+};
}

impl<'de> Deserializer<'de> for Reader<'de> {
    type Error = Mismatch;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
        match self.0 {
            Value::Null => visitor.visit_unit(),
            Value::Bool(_) => self.deserialize_bool(visitor),
            Value::Number(number) if number.is_u64() => self.deserialize_u64(visitor),
            Value::Number(number) if number.is_i64() => self.deserialize_i64(visitor),
            Value::Number(_) => self.deserialize_f64(visitor),
            Value::String(_) => self.deserialize_str(visitor),
            Value::Array(_) => self.deserialize_seq(visitor),
            Value::Object(_) => self.deserialize_map(visitor),
        }
    }

    scalars! {
        deserialize_bool => visit_bool(as_bool);
        deserialize_u8 deserialize_u16 deserialize_u32 deserialize_u64 => visit_u64(as_u64);
        deserialize_i8 deserialize_i16 deserialize_i32 deserialize_i64 => visit_i64(as_i64);
        deserialize_f32 deserialize_f64 => visit_f64(as_f64);
        deserialize_char deserialize_str deserialize_string deserialize_identifier => visit_borrowed_str(as_str);
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
        if self.0.is_null() { visitor.visit_none() } else { visitor.visit_some(self) }
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(self, _: &str, visitor: V) -> Read<V::Value> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
        visitor.visit_seq(Elements(self.0.as_array().ok_or(Mismatch)?.iter()))
    }

    fn deserialize_tuple<V: Visitor<'de>>(self, _: usize, visitor: V) -> Read<V::Value> {
        self.deserialize_seq(visitor)
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
        visitor.visit_map(Entries { rest: self.0.as_object().ok_or(Mismatch)?.iter(), value: &Value::Null })
    }

    fn deserialize_struct<V: Visitor<'de>>(self, _: &str, _: &[&str], visitor: V) -> Read<V::Value> {
        self.deserialize_map(visitor)
    }

    fn deserialize_enum<V: Visitor<'de>>(self, _: &str, _: &[&str], visitor: V) -> Read<V::Value> {
        visitor.visit_enum(Variant::of(self.0).ok_or(Mismatch)?)
    }

    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
        visitor.visit_unit()
    }

    serde::forward_to_deserialize_any! { bytes byte_buf unit unit_struct tuple_struct }
}

struct Elements<'de>(std::slice::Iter<'de, Value>);

impl<'de> SeqAccess<'de> for Elements<'de> {
    type Error = Mismatch;

    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Read<Option<S::Value>> {
        self.0.next().map(|element| seed.deserialize(Reader(element))).transpose()
    }
}

struct Entries<'de> {
    rest: map::Iter<'de>,
    value: &'de Value,
}

impl<'de> Entries<'de> {
    #[inline(never)]
    fn next_name(&mut self) -> Option<&'de str> {
        let (name, value) = self.rest.next()?;
        self.value = value;
        Some(name)
    }
}

impl<'de> MapAccess<'de> for Entries<'de> {
    type Error = Mismatch;

    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Read<Option<S::Value>> {
        self.next_name().map(|name| seed.deserialize(Key(name))).transpose()
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Read<S::Value> {
        seed.deserialize(Reader(self.value))
    }
}

/// An object's key, which may stand for a number, an id or an enum's variant.
struct Key<'de>(&'de str);

/// Implements each of the methods by parsing the key.
macro_rules! integers {
    ($($($method:ident)+ => $visit:ident;)+) => {$($(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
            visitor.$visit(self.0.parse().map_err(|_| Mismatch)?)
        }
    )+)+};
}

impl<'de> Deserializer<'de> for Key<'de> {
    type Error = Mismatch;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
        visitor.visit_borrowed_str(self.0)
    }

    integers! {
        deserialize_u8 deserialize_u16 deserialize_u32 deserialize_u64 => visit_u64;
        deserialize_i8 deserialize_i16 deserialize_i32 deserialize_i64 => visit_i64;
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(self, _: &str, visitor: V) -> Read<V::Value> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_enum<V: Visitor<'de>>(self, _: &str, _: &[&str], visitor: V) -> Read<V::Value> {
        visitor.visit_enum(Variant { name: self.0, content: Reader(&Value::Null) })
    }

    serde::forward_to_deserialize_any! {
        bool f32 f64 char str string bytes byte_buf option unit unit_struct seq tuple tuple_struct map struct
        identifier ignored_any
    }
}

struct Variant<'de> {
    name: &'de str,
    content: Reader<'de>,
}

impl<'de> Variant<'de> {
    fn of(value: &'de Value) -> Option<Self> {
        match value {
            Value::String(name) => Some(Self { name, content: Reader(&Value::Null) }),
            _ => value.as_object()?.iter().next().map(|(name, content)| Self { name, content: Reader(content) }),
        }
    }
}

impl<'de> EnumAccess<'de> for Variant<'de> {
    type Error = Mismatch;
    type Variant = Reader<'de>;

    fn variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Read<(S::Value, Reader<'de>)> {
        Ok((seed.deserialize(Key(self.name))?, self.content))
    }
}

impl<'de> VariantAccess<'de> for Reader<'de> {
    type Error = Mismatch;

    fn unit_variant(self) -> Read<()> {
        Ok(())
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Read<S::Value> {
        seed.deserialize(self)
    }

    fn tuple_variant<V: Visitor<'de>>(self, _: usize, visitor: V) -> Read<V::Value> {
        self.deserialize_seq(visitor)
    }

    fn struct_variant<V: Visitor<'de>>(self, _: &[&str], visitor: V) -> Read<V::Value> {
        self.deserialize_map(visitor)
    }
}
