# The rules come with the installed rarematrix, and read config/config.yaml. Add your own below.

from rarematrix.workflow import SNAKEFILE


include: SNAKEFILE


# Snakemake takes no default target from an included file.
rule default:
    input:
        rules.all.input,
