RULES = "workflow/Snakefile"
if workflow.snakefile.startswith("git+file:"):
    # Snakemake cannot follow a relative path from the top of a git repository.
    RULES = workflow.snakefile.replace("Snakefile@", f"{RULES}@")


include: RULES


# Snakemake takes no default target from an included file.
rule default:
    input:
        rules.all.input,
