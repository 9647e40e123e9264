//! A handle for code that runs both inside a transaction and, on the busiest paths, with no connection of its own.

use std::ops::{Deref, DerefMut};

use sqlx::{PgConnection, Postgres, Transaction, pool::PoolConnection};

use super::batcher::{self, Statement};
use crate::{Result, infra::Infra};

pub(crate) enum Db<'a> {
    /// Every statement commits by itself, and is batched with other requests' where it can be.
    Shared(&'a Infra),
    /// What `Shared` becomes when something needs a transaction. Dropping it rolls that back.
    Transaction(&'a Infra, Transaction<'static, Postgres>),
    /// The caller's own connection, on which it begins and commits.
    Connection(&'a mut PgConnection),
}

impl Db<'_> {
    pub async fn ask<S: Statement>(&mut self, statement: S) -> Result<S::Answer> {
        match self {
            Self::Shared(infra) => infra.batcher.ask(statement).await,
            Self::Transaction(_, transaction) => batcher::run_alone(transaction, statement).await,
            Self::Connection(connection) => batcher::run_alone(connection, statement).await,
        }
    }

    /// A connection for reading. A write takes [`Self::transaction`], so that it is atomic with what follows.
    pub async fn connection(&mut self) -> Result<ConnectionRef<'_>> {
        Ok(match self {
            Self::Shared(infra) => ConnectionRef::Pooled(infra.pool.acquire().await?),
            Self::Transaction(_, transaction) => ConnectionRef::Borrowed(transaction),
            Self::Connection(connection) => ConnectionRef::Borrowed(connection),
        })
    }

    /// Begins a transaction unless there is one. Everything up to [`Self::commit`] then runs in it.
    pub async fn transaction(&mut self) -> Result<ConnectionRef<'_>> {
        if let Self::Shared(infra) = *self {
            *self = Self::Transaction(infra, infra.write_pool.begin().await?);
        }
        self.connection().await
    }

    /// Commits the transaction that [`Self::transaction`] began, if it began one.
    pub async fn commit(&mut self) -> Result<()> {
        if let Self::Transaction(infra, _) = *self
            && let Self::Transaction(_, transaction) = std::mem::replace(self, Self::Shared(infra))
        {
            transaction.commit().await?;
        }
        Ok(())
    }
}

pub(crate) enum ConnectionRef<'a> {
    Pooled(PoolConnection<Postgres>),
    Borrowed(&'a mut PgConnection),
}

impl Deref for ConnectionRef<'_> {
    type Target = PgConnection;

    fn deref(&self) -> &PgConnection {
        match self {
            Self::Pooled(connection) => connection,
            Self::Borrowed(connection) => connection,
        }
    }
}

impl DerefMut for ConnectionRef<'_> {
    fn deref_mut(&mut self) -> &mut PgConnection {
        match self {
            Self::Pooled(connection) => connection,
            Self::Borrowed(connection) => connection,
        }
    }
}
