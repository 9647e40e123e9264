//! For code that runs both inside a transaction and, on the busiest paths, with no connection of its own.

use std::ops::{Deref, DerefMut};

use sqlx::{PgConnection, Postgres, Transaction, pool::PoolConnection};

use super::lanes::{self, Statement};
use crate::{Core, Result};

pub(crate) enum Db<'a> {
    /// Every statement commits by itself, and is batched with other requests' where it can be.
    Shared(&'a Core),
    /// What `Shared` becomes when something needs a transaction. Dropping it rolls that back.
    Transaction(&'a Core, Transaction<'static, Postgres>),
    /// The caller's own connection, on which it begins and commits.
    Own(&'a mut PgConnection),
}

impl Db<'_> {
    pub async fn ask<S: Statement>(&mut self, statement: S) -> Result<S::Answer> {
        match self {
            Self::Shared(core) => core.lanes.ask(statement).await,
            Self::Transaction(_, transaction) => lanes::run_alone(transaction, statement).await,
            Self::Own(connection) => lanes::run_alone(connection, statement).await,
        }
    }

    /// For reading. A write takes [`Self::transaction`], so that it stands or falls with what follows.
    pub async fn connection(&mut self) -> Result<Lent<'_>> {
        Ok(match self {
            Self::Shared(core) => Lent::Pooled(core.pool.acquire().await?),
            Self::Transaction(_, transaction) => Lent::Own(transaction),
            Self::Own(connection) => Lent::Own(connection),
        })
    }

    /// Begins a transaction unless there is one. Everything up to [`Self::commit`] then runs in it.
    pub async fn transaction(&mut self) -> Result<Lent<'_>> {
        if let Self::Shared(core) = *self {
            *self = Self::Transaction(core, core.pool.begin().await?);
        }
        self.connection().await
    }

    /// Commits the transaction that [`Self::transaction`] began, if it began one.
    pub async fn commit(&mut self) -> Result<()> {
        if let Self::Transaction(core, _) = *self
            && let Self::Transaction(_, transaction) = std::mem::replace(self, Self::Shared(core))
        {
            transaction.commit().await?;
        }
        Ok(())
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
