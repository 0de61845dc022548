//! JSON lines, under the names that nginx, Caddy, Traefik, Envoy and the clouds give their fields.

use std::borrow::Cow;
use std::fmt;

use serde::de::{DeserializeSeed, IgnoredAny, MapAccess, Visitor};
use serde::{Deserialize, Deserializer};
use serde_json::value::RawValue;

use super::request::{FORWARDED, Request, Spelling, status};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(field_identifier, rename_all = "snake_case")]
enum Key {
    /// A request line, or an object with more fields.
    #[serde(alias = "httpRequest")]
    Request,
    #[serde(alias = "request_method", alias = "http_method", alias = "verb", alias = "cs-method")]
    #[serde(alias = "requestMethod", alias = "RequestMethod", alias = "ClientRequestMethod")]
    Method,
    #[serde(alias = "url", alias = "requestUrl", alias = "RequestPath", alias = "request_url")]
    #[serde(alias = "ClientRequestURI", alias = "cs-uri-stem")]
    RequestUri,
    /// Some servers have decoded this one already, so it is the last choice.
    #[serde(alias = "path", alias = "request_path", alias = "ClientRequestPath")]
    Uri,
    #[serde(alias = "status_code", alias = "statusCode", alias = "response_code")]
    #[serde(alias = "response_status", alias = "DownstreamStatus", alias = "EdgeResponseStatus")]
    #[serde(alias = "sc-status")]
    Status,
    #[serde(alias = "time_iso8601", alias = "time_local", alias = "msec", alias = "ts")]
    #[serde(alias = "timestamp", alias = "@timestamp", alias = "start_time", alias = "StartUTC")]
    #[serde(alias = "EdgeStartTimestamp")]
    Time,
    Date,
    #[serde(alias = "remote_ip", alias = "client_ip", alias = "remoteIp", alias = "ClientHost")]
    #[serde(alias = "ClientIP", alias = "c-ip")]
    RemoteAddr,
    #[serde(alias = "http_user_agent", alias = "userAgent", alias = "ClientRequestUserAgent")]
    #[serde(alias = "cs(User-Agent)", alias = "agent")]
    UserAgent,
    #[serde(rename = "x-edge-location")]
    Edge,
    #[serde(other)]
    Other,
}

/// The text of each field, by its [`Key`].
#[derive(Debug, Default)]
pub struct Fields<'a>([Cow<'a, str>; Key::Other as usize]);

impl<'a> Fields<'a> {
    pub fn parse(line: &'a [u8]) -> Option<Self> {
        let mut fields = Self::default();
        fields.fill(str::from_utf8(line).ok()?, true).ok().map(|()| fields)
    }

    fn fill(&mut self, json: &'a str, is_outer: bool) -> serde_json::Result<()> {
        let mut json = serde_json::Deserializer::from_str(json);
        Object { fields: self, is_outer }.deserialize(&mut json).and_then(|()| json.end())
    }

    pub fn request(&self) -> Option<Request<'_>> {
        let field = |key: Key| self.0[key as usize].as_bytes();
        let mut request = Request {
            client: field(Key::RemoteAddr),
            time: field(Key::Time),
            date: field(Key::Date),
            status: status(field(Key::Status))?,
            is_forwarded: field(Key::UserAgent) == FORWARDED.as_bytes(),
            server: field(Key::Edge),
            spelling: if field(Key::Edge).is_empty() { Spelling::Url } else { Spelling::Twice },
            ..Request::default()
        };
        request.set_line(field(Key::Request));
        let first = |choices: &[_]| choices.iter().copied().find(|it: &&[u8]| !it.is_empty());
        let method = first(&[field(Key::Method), request.method]);
        let target = first(&[field(Key::RequestUri), request.target, field(Key::Uri)]);
        match method.zip(target) {
            Some(found) => (request.method, request.target) = found,
            // A request that the server could not read has neither.
            None if request.status >= 400 => {}
            None => return None,
        }
        Some(request)
    }
}

struct Object<'f, 'a> {
    fields: &'f mut Fields<'a>,
    is_outer: bool,
}

impl<'a> DeserializeSeed<'a> for Object<'_, 'a> {
    type Value = ();

    fn deserialize<D: Deserializer<'a>>(self, from: D) -> Result<(), D::Error> {
        from.deserialize_map(self)
    }
}

impl<'a> Visitor<'a> for Object<'_, 'a> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<M: MapAccess<'a>>(self, mut map: M) -> Result<(), M::Error> {
        use serde::de::Error;
        while let Some(key) = map.next_key::<Key>()? {
            if key == Key::Other {
                map.next_value::<IgnoredAny>()?;
                continue;
            }
            let raw = map.next_value::<&RawValue>()?.get();
            self.fields.0[key as usize] = match raw.as_bytes() {
                [b'{', ..] if key == Key::Request && self.is_outer => {
                    self.fields.fill(raw, false).map_err(M::Error::custom)?;
                    continue;
                }
                [b'{' | b'[' | b'n', ..] => continue,
                [b'"', text @ .., _] if !text.contains(&b'\\') => raw[1..=text.len()].into(),
                [b'"', ..] => Cow::Owned(serde_json::from_str(raw).map_err(M::Error::custom)?),
                _ => raw.into(),
            };
        }
        Ok(())
    }
}
