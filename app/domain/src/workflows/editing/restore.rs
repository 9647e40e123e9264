//! Bringing back an earlier definition.

use crate::workflows::Definition;

impl Definition {
    /// This definition as the replacement for `draft`. A draft's organization and group decide at once who may see
    /// and change the workflow, so they stay as they are.
    #[must_use]
    pub fn restored_over(self, draft: &Self) -> Self {
        Self { organization_id: draft.organization_id, owner_group: draft.owner_group.clone(), ..self }
    }
}
