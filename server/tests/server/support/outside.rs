//! Acting as someone with no account: by the links in their mail.

use super::{Letter, Reply, TestApp};

impl Letter {
    /// The first is what the letter is for, and the last leads to the privacy page.
    pub fn links(&self) -> Vec<String> {
        self.text.split_whitespace().filter(|word| word.contains("/external/")).map(str::to_owned).collect()
    }
}

impl TestApp {
    /// The one letter with a link that has come for this address. All other mail is dropped.
    pub async fn letter_to(&self, address: &str) -> Letter {
        let mail = self.mail().await;
        let summary = format!("{mail:#?}");
        let mut theirs = mail.into_iter().filter(|letter| letter.to == [address] && !letter.links().is_empty());
        let letter = theirs.next().unwrap_or_else(|| panic!("nothing for {address} in {summary}"));
        assert!(theirs.next().is_none(), "several for {address} in {summary}");
        letter
    }

    pub async fn link_for(&self, address: &str) -> String {
        self.letter_to(address).await.links().remove(0)
    }

    pub async fn open(&self, link: &str) -> Reply {
        self.anonymous().get(link).await
    }

    /// Presses a button on the link's page, having agreed to the privacy notice.
    pub async fn press(&self, link: &str, button: &str, fields: &[(&str, &str)]) -> Reply {
        self.anonymous().post_form(link, &[&[("do", button), ("consent", "true")], fields].concat()).await
    }
}

impl Reply {
    #[track_caller]
    pub fn shows(&self, status: u16, words: &str) -> &Self {
        assert!(self.status == status && self.text.contains(words), "{status} {words}: {} {}", self.status, self.text);
        self
    }

    #[track_caller]
    pub fn hides(&self, words: &str) -> &Self {
        assert!(!self.text.contains(words), "{words}: {}", self.text);
        self
    }
}
