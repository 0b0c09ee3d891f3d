# One job for each series, size, point of its parameters, method and replica.


rule sample:
    input:
        force_if_due,
    output:
        grid.run_file("{run}"),
    log:
        LOGS / "sample" / "{run}.log",
    priority: lambda wildcards: round(100 * cost.seconds(grid.runs[wildcards.run]))
    group:
        lambda wildcards: "small" if cost.seconds(grid.runs[wildcards.run]) < cost.SMALL else None
    conda:
        environment
    resources:
        runtime=lambda wildcards, attempt: cost.minutes(grid.runs[wildcards.run], attempt),
        mem_mb=lambda wildcards, attempt: cost.megabytes(grid.runs[wildcards.run], attempt),
        lane=1,  # Lets a profile run the jobs of a group in turn, on one core.
    params:
        job=lambda wildcards: grid.job(wildcards.run).to_json(),
    shell:
        # Snakemake samples the stored runs of every project anew if this text changes.
        '"$PYTHON" -m rarematrix._workflow.job {params.job:q} {output:q} > {log:q} 2>&1'


rule merge:
    input:
        lambda wildcards: grid.replicas[wildcards.point],
    output:
        grid.run_file("{point}"),
    log:
        LOGS / "merge" / "{point}.log",
    localrule: True
    conda:
        environment
    resources:
        local_core=1,
    shell:
        # Exit code 3 is a result that was saved unconverged. The tables mark it.
        '"$PYTHON" -m rarematrix merge {input:q} --save {output:q} > {log:q} 2>&1 || test $? = 3'
