<?xml version="1.0" encoding="UTF-8"?>
<Product_Observational xmlns="http://pds.nasa.gov/pds4/pds/v1">
<Identification_Area><title>SIMULATED</title></Identification_Area>
<Observation_Area>
<Observing_System><Observing_System_Component><name>MAVEN</name><type>Spacecraft</type></Observing_System_Component></Observing_System>
<Target_Identification><name>Mars</name></Target_Identification>
</Observation_Area>
<File_Area_Observational>
<File><file_name>mvn_rse_l2_sky.csv</file_name></File>
<Table_Delimited><offset unit="byte">33</offset><records>3</records><field_delimiter>Comma</field_delimiter><Record_Delimited>
<Field_Delimited><name>ERTYR</name></Field_Delimited>
<Field_Delimited><name>ERTDOY</name></Field_Delimited>
<Field_Delimited><name>ERTSEC</name></Field_Delimited>
<Field_Delimited><name>FSKY</name></Field_Delimited>
<Field_Delimited><name>FRESID</name></Field_Delimited>
</Record_Delimited></Table_Delimited>
</File_Area_Observational>
</Product_Observational>
