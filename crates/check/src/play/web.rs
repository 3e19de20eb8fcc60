//! How a play answers web requests.

use std::cell::Cell;

use sappsim_lua::{Fakes, HttpReply};

use crate::WebReply;

pub struct Web {
    /// The user's own.
    pub replies: Vec<WebReply>,
    /// Whether any other request gets an empty reply. Otherwise it fails.
    pub has_empty_replies: bool,
    pub has_made_up_an_answer: Cell<bool>,
}

impl Fakes for Web {
    fn http(&self, url: &[u8]) -> Result<Option<HttpReply>, String> {
        let url = String::from_utf8_lossy(url);
        if let Some(reply) = self.replies.iter().find(|reply| url.contains(&reply.url)) {
            return Ok(Some(HttpReply::Body(reply.body.clone().into_bytes())));
        }
        self.has_made_up_an_answer.set(true);
        Ok(Some(if self.has_empty_replies {
            HttpReply::Body(Vec::new())
        } else {
            HttpReply::Failed
        }))
    }
}
