//! The organization of each row, which is shown only where the viewer sees several.

use countersign_domain::{ids::OrganizationId, organizations::Organization};
use countersign_ui::{Column, Filters, Row};
use serde::{Deserialize, Serialize};

#[derive(Clone, Serialize, Deserialize)]
pub struct Organizations(Vec<Organization>);

impl Organizations {
    #[cfg(feature = "ssr")]
    pub async fn load(
        core: &countersign_core::Core,
        actor: &countersign_core::Actor,
    ) -> countersign_core::Result<Self> {
        countersign_core::organizations::for_lists(core, actor).await.map(Self)
    }

    pub fn name(&self, id: Option<OrganizationId>) -> Option<String> {
        self.0.iter().find(|known| Some(known.id) == id).map(|known| known.name.clone())
    }

    pub fn column(&self) -> Option<Column> {
        (!self.0.is_empty()).then(|| Column::new("Organization"))
    }

    pub fn cell(&self, row: Row, id: Option<OrganizationId>) -> Row {
        if self.0.is_empty() { row } else { row.text(self.name(id).unwrap_or_default()) }
    }

    pub fn filter(&self, filters: Filters) -> Filters {
        let options: Vec<_> = self.0.iter().map(|known| (known.id.to_string(), known.name.clone())).collect();
        if options.is_empty() {
            return filters;
        }
        filters.select("organization", "Filter by organization", "Any organization", options)
    }
}
