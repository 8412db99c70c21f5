"""What the API and the pages share: errors, uploads, downloads and paging."""
