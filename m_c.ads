pragma Ada_2012;

pragma Style_Checks (Off);
pragma Warnings (Off, "-gnatwu");

with Interfaces.C; use Interfaces.C;

package m_c is

   function main return int  -- /tmp/t/m.c:1
   with Import => True, 
        Convention => C, 
        External_Name => "main";

end m_c;

pragma Style_Checks (On);
pragma Warnings (On, "-gnatwu");
