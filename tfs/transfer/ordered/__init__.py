"""Transfer after LOGON (Oepen et al. 2004): rules rewrite an MRS one after another, in the order of their files."""
