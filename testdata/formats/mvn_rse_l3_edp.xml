<?xml version="1.0" encoding="UTF-8"?>
<Product_Observational xmlns="http://pds.nasa.gov/pds4/pds/v1">
<Identification_Area><title>SIMULATED</title></Identification_Area>
<Observation_Area>
<Observing_System><Observing_System_Component><name>MAVEN</name><type>Spacecraft</type></Observing_System_Component></Observing_System>
<Target_Identification><name>Mars</name></Target_Identification>
</Observation_Area>
<File_Area_Observational>
<File><file_name>mvn_rse_l3_edp.tab</file_name></File>
<Table_Character><offset unit="byte">0</offset><records>1</records><Record_Character>
<Field_Character><name>NXFLAG</name><field_location unit="byte">1</field_location><field_length unit="byte">24</field_length></Field_Character>
<Field_Character><name>UPLINKANTENNA</name><field_location unit="byte">25</field_location><field_length unit="byte">24</field_length></Field_Character>
<Field_Character><name>DOWNLINKANTENNA</name><field_location unit="byte">49</field_location><field_length unit="byte">24</field_length></Field_Character>
</Record_Character></Table_Character>
<Table_Character><offset unit="byte">194</offset><records>2</records><Record_Character>
<Field_Character><name>RADIUS</name><field_location unit="byte">1</field_location><field_length unit="byte">24</field_length><unit>km</unit></Field_Character>
<Field_Character><name>NELEC</name><field_location unit="byte">25</field_location><field_length unit="byte">24</field_length><unit>1/m**3</unit></Field_Character>
<Field_Character><name>BENDINGANGLEDOWN</name><field_location unit="byte">49</field_location><field_length unit="byte">24</field_length><unit>radian</unit></Field_Character>
<Field_Character><name>IMPACTPARAMDOWN</name><field_location unit="byte">73</field_location><field_length unit="byte">24</field_length><unit>km</unit></Field_Character>
<Field_Character><name>REFRACTIVITYDOWN</name><field_location unit="byte">97</field_location><field_length unit="byte">24</field_length></Field_Character>
<Field_Character><name>ERTDATETIME</name><field_location unit="byte">121</field_location><field_length unit="byte">24</field_length></Field_Character>
<Field_Character><name>OCCTIME</name><field_location unit="byte">145</field_location><field_length unit="byte">24</field_length></Field_Character>
<Field_Character><name>OCCLS</name><field_location unit="byte">169</field_location><field_length unit="byte">24</field_length><unit>degree</unit></Field_Character>
</Record_Character></Table_Character>
</File_Area_Observational>
</Product_Observational>
