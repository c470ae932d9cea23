"""Small projects whose figures can be worked out by hand."""

REPORTS = ("report_page", "report_workbook", "handover_files")
MARKUP, FORMULA, PICTURE = "</script><b>", "=1+1", '<img src=x onerror="alert(1)">;{a|b}'
SPAN = f"{MARKUP} : {FORMULA}"


def put_awkward_project(box):
    """Names that are markup or formulas, two railways, some coordinates; events from 2020 to mid-March 2021."""
    box.put(
        "objects",
        f"""
        object,railway,unit,line_class,specialisation,regulation_repair_h,train_pairs,latitude,longitude,commissioned
        {MARKUP},North,@unit,3,1,2,20,60,30,
        {FORMULA},North,@unit,3,1,2,20,,,
        {SPAN},North,@unit,3,1,2,20,,,
        {FORMULA} : East,North,@unit,3,1,2,20,,,
        East,North,@unit,3,1,2,20,60,32,
        "{PICTURE.replace('"', '""')}",South,ШЧ-1,3,1,2,20,,,
        12-5,South,,3,1,2,20,,,
        New_x0041_,South,ШЧ-1,3,1,2,20,,,2021-02-01
        """,
    )
    box.put(
        "kasant",
        f"""
        object,started_at,duration_h,category
        {MARKUP},2020-01-10 10:00,1,2
        {MARKUP},2020-06-10 10:00,1,2
        {FORMULA},2020-02-10 10:00,1,2
        {FORMULA},2021-01-05 23:30,3,1
        {FORMULA},2021-02-05 08:00,1,2
        {FORMULA},2021-03-05 08:00,,2
        East,2021-03-14 08:00,0.5,3
        =cmd|x,2021-01-01 00:00,1,2
        """,
    )
    box.put(
        "kasant_delays",
        f"""
        object,started_at,train,delay_h
        {MARKUP},2020-01-10 10:00,1,2
        {MARKUP},2020-06-10 10:00,2,4
        {FORMULA},2020-02-10 10:00,3,2
        {FORMULA},2021-01-05 23:30,4,5
        {FORMULA},2021-03-05 08:00,5,20
        """,
    )
    return box


AWKWARD_AS_OF = "2021-03-15"
