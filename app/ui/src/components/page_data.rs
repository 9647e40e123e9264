//! A page's key and data with their types erased, so that the bundle has one copy of `Resource` and its views and not
//! one for each page.

use std::{any::Any, convert::Infallible, sync::Arc};

use leptos::server::codee::{Decoder, Encoder};
use serde::{Serialize, de::DeserializeOwned};

use crate::call::{CallError, decode};

type Shared = Arc<dyn Any + Send + Sync>;

#[derive(Clone)]
pub(super) struct AnyKey {
    value: Shared,
    equals: fn(&dyn Any, &dyn Any) -> bool,
}

impl AnyKey {
    pub fn new<Key: PartialEq + Send + Sync + 'static>(key: Key) -> Self {
        Self { value: Arc::new(key), equals: |one, other| one.downcast_ref::<Key>() == other.downcast_ref::<Key>() }
    }

    pub fn get<Key: Clone + 'static>(&self) -> Key {
        self.value.downcast_ref::<Key>().expect("a page reads the key that it made").clone()
    }
}

impl PartialEq for AnyKey {
    fn eq(&self, other: &Self) -> bool {
        (self.equals)(&*self.value, &*other.value)
    }
}

/// What a page's loader gave. It is its own codec for hydration.
#[derive(Clone)]
pub(super) enum AnyData {
    Loaded {
        value: Shared,
        to_json: fn(&dyn Any) -> serde_json::Result<String>,
    },
    /// As the server put it into the document.
    Hydrated(Arc<str>),
}

impl AnyData {
    pub fn new<Data: Serialize + Send + Sync + 'static>(loaded: Result<Data, CallError>) -> Self {
        let to_json = |value: &dyn Any| match cfg!(feature = "ssr") {
            true => serde_json::to_string(&value.downcast_ref::<Result<Data, CallError>>()),
            false => Ok(String::new()),
        };
        Self::Loaded { value: Arc::new(loaded), to_json }
    }

    pub fn get<Data: Clone + DeserializeOwned + 'static>(&self) -> Result<Data, CallError> {
        let found = match self {
            Self::Loaded { value, .. } => value.downcast_ref().cloned(),
            Self::Hydrated(json) => decode(json),
        };
        found.unwrap_or_else(|| Err(CallError::updated()))
    }
}

impl Encoder<Self> for AnyData {
    type Error = serde_json::Error;
    type Encoded = String;

    fn encode(data: &Self) -> serde_json::Result<String> {
        match data {
            Self::Loaded { value, to_json } => to_json(&**value),
            Self::Hydrated(json) => Ok(json.to_string()),
        }
    }
}

impl Decoder<Self> for AnyData {
    type Error = Infallible;
    type Encoded = str;

    fn decode(json: &str) -> Result<Self, Infallible> {
        Ok(Self::Hydrated(json.into()))
    }
}
