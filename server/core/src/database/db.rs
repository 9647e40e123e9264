//! For code that runs both inside a transaction and, on the busiest paths, with no connection of its own.

use std::ops::{Deref, DerefMut};

use sqlx::{PgConnection, Postgres, pool::PoolConnection};

use super::lanes::{self, Statement};
use crate::{Core, Result};

pub(crate) enum Db<'a> {
    /// Every statement commits by itself, and is batched with other requests' where it can be.
    Shared(&'a Core),
    Own(&'a mut PgConnection),
}

impl Db<'_> {
    pub async fn ask<S: Statement>(&mut self, statement: S) -> Result<S::Answer> {
        match self {
            Self::Shared(core) => core.lanes.ask(statement).await,
            Self::Own(connection) => lanes::run_alone(connection, statement).await,
        }
    }

    pub async fn connection(&mut self) -> Result<Lent<'_>> {
        Ok(match self {
            Self::Shared(core) => Lent::Pooled(core.pool.acquire().await?),
            Self::Own(connection) => Lent::Own(connection),
        })
    }
}

pub(crate) enum Lent<'a> {
    Pooled(PoolConnection<Postgres>),
    Own(&'a mut PgConnection),
}

impl Deref for Lent<'_> {
    type Target = PgConnection;

    fn deref(&self) -> &PgConnection {
        match self {
            Self::Pooled(connection) => connection,
            Self::Own(connection) => connection,
        }
    }
}

impl DerefMut for Lent<'_> {
    fn deref_mut(&mut self) -> &mut PgConnection {
        match self {
            Self::Pooled(connection) => connection,
            Self::Own(connection) => connection,
        }
    }
}
