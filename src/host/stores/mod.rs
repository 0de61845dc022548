//! What running stores write, and what they are told: access logs and listings in, routes and
//! scripts out.
//!
//! Each system has a file of its own, with its listing and its export: [`nginx`], [`rclone`] and
//! [`seaweedfs`]. Nothing here opens a connection or writes a file.

// Each module uses only those above it.
pub mod folder;

pub mod grouping;

pub mod listing;
pub mod logs;

pub mod address;
pub mod plan;

mod script;

pub mod nginx;
pub mod rclone;
pub mod seaweedfs;

/// An error is a sentence for the user.
pub type Result<T> = std::result::Result<T, String>;
